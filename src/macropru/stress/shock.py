"""A scenario, resolved against a system, and what it takes from each position: the paper's A D Δr."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.core.classes import EQUITY
from macropru.core.curves import rate_shift_at
from macropru.core.errors import InputError, Problem, refuse
from macropru.core.identifiers import security_key
from macropru.core.names import Names
from macropru.core.scenario import Scenario
from macropru.core.system import SystemTables
from macropru.core.wording import listed, quoted, suggest


@dataclass(frozen=True, eq=False)
class Shock:
    """`rates` is one shift, or shifts by maturity. The arrays run over classes, securities, institutions."""

    rates: float | Mapping[float, float]
    spread: Floats
    class_change: Floats
    security_change: Floats
    institution_change: Floats


def resolve_shock(scenario: Scenario, tables: SystemTables) -> Shock:
    """A name in `prices` is a class if there is one of that name, and otherwise an asset."""
    classes = Names(tables.markets["class"].to_list())
    institutions = Names(tables.institutions["institution"].to_list())
    problems: list[Problem] = []

    def by_id(
        key: str,
        sizes: Mapping[str, float],
        find: Callable[[str], int | None],
        length: int,
        what: str,
        known: Callable[[], Sequence[str]],
    ) -> Floats:
        shocks, seen = np.zeros(length), set()
        for name, size in sizes.items():
            if (place := find(name)) is None:
                problems.append(Problem(f"{quoted(name)} is not a known {what}", suggest(name, known()), key))
            elif place in seen:
                problems.append(Problem(f"{quoted(name)} is given twice, in two spellings", "Keep one.", key))
            else:
                shocks[place] = size
                seen.add(place)
        return shocks

    of_classes = {name: size for name, size in scenario.prices.items() if classes.id_of(name) is not None}
    of_assets = {name: size for name, size in scenario.prices.items() if name not in of_classes}
    class_count, securities = tables.markets.height, tables.securities
    shock = Shock(
        scenario.rates,
        by_id("spreads", scenario.spreads, classes.id_of, class_count, "class", lambda: classes.names),
        by_id("prices", of_classes, classes.id_of, class_count, "class", lambda: classes.names)
        + scenario.equities * (tables.markets["class"] == EQUITY).to_numpy()
        + scenario.illiquid_bonds * tables.markets["illiquid"].to_numpy(),
        by_id(
            "prices",
            of_assets,
            _security_ids([*of_assets], securities).get,
            securities.height,
            "class or asset",
            lambda: [*classes.names, *securities["asset"]],
        ),
        by_id(
            "shock_institution",
            scenario.shock_institution,
            institutions.id_of,
            tables.institutions.height,
            "institution",
            lambda: institutions.names,
        ),
    )
    if problems:
        raise InputError(*problems)
    _refuse_missing_durations(shock, tables)
    return shock


def _security_ids(names: list[str], securities: pl.DataFrame) -> dict[str, int]:
    asked = pl.DataFrame({"name": names}, {"name": pl.String}).with_columns(key=security_key(pl.col("name")))
    return dict(asked.join(securities.select("key").with_row_index(), on="key").select("name", "index").rows())


def classes_without_duration(tables: SystemTables) -> list[int]:
    lacking = tables.positions["duration"].is_null() & (tables.positions["value"] > 0)
    return tables.positions["class_id"].filter(lacking).unique().sort().to_list()


def _refuse_missing_durations(shock: Shock, tables: SystemTables) -> None:
    if hit := [place for place in classes_without_duration(tables) if shock.rates or shock.spread[place]]:
        raise refuse(
            "a rate or spread shock needs a duration, and holdings in the classes "
            f"{listed(tables.markets['class'].gather(hit).to_list())} have none",
            "Add a duration column to holdings, or give each class one in the markets table.",
        )


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """Each position's response to a shock, as plain arrays."""

    duration: Floats
    convexity: Floats | None
    yield_shift: Floats
    price_change: Floats

    def loss_share(self, multiple: float = 1.0) -> Floats:
        """D Δy − C Δy² / 2 less the price changes, and at most one. Δy is rate shift plus spread."""
        shift = multiple * self.yield_shift
        share = self.duration * shift - multiple * self.price_change
        if self.convexity is not None:
            share -= 0.5 * self.convexity * shift**2
        return np.minimum(share, 1, out=share)


def sensitivities(shock: Shock, tables: SystemTables) -> Sensitivities:
    positions = tables.positions

    def of_positions(sizes: Floats, ids: str) -> Floats:
        return sizes[positions[ids].to_numpy()] if sizes.any() else np.zeros(1)

    tenor = positions["tenor"].fill_null(0).to_numpy() if isinstance(shock.rates, Mapping) else np.zeros(1)
    convexity = positions["convexity"]
    return Sensitivities(
        duration=positions["duration"].fill_null(0).to_numpy(),
        convexity=convexity.fill_null(0).to_numpy() if convexity.count() else None,
        yield_shift=rate_shift_at(shock.rates, tenor) + of_positions(shock.spread, "class_id"),
        price_change=of_positions(shock.class_change, "class_id")
        + of_positions(shock.security_change, "security_id")
        + of_positions(shock.institution_change, "institution_id"),
    )
