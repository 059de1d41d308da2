"""Scenarios, resolved against a system, and what they take from each position: the paper's A D Δr."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, Ids
from macropru.core.classes import EQUITY
from macropru.core.errors import InputError, Problem, refuse
from macropru.core.identifiers import security_key
from macropru.core.names import Names
from macropru.core.scenario_columns import ScenarioColumns
from macropru.core.system import SystemTables
from macropru.core.wording import listed, quoted, suggest


@dataclass(frozen=True, eq=False)
class Moves:
    """The size of a shock at each of some `places`, along the last axis of `sizes`."""

    places: Ids
    sizes: Floats

    def __getitem__(self, scenarios: int | slice) -> "Moves":
        return Moves(self.places, self.sizes[scenarios])

    def columns_of(self, ids: Ids) -> Ids:
        """One past the last, for an id that is not among the places."""
        column = np.full(max(ids.max(), self.places.max(initial=0)) + 1, len(self.places))
        column[self.places] = np.arange(len(self.places))
        return column.take(ids)

    def at(self, ids: Ids) -> Floats:
        """Zero at any other id. If nothing moves, one zero stands for all."""
        nothing = np.zeros((*self.sizes.shape[:-1], 1))
        if not self.sizes.any():
            return nothing
        return np.concatenate([self.sizes, nothing], axis=-1).take(self.columns_of(ids), axis=-1)


@dataclass(frozen=True, eq=False)
class Shock:
    """Of several scenarios, each a row of every array; or of one. `rates` has the shift at each of `maturities`."""

    maturities: Floats
    rates: Floats
    spread: Moves
    class_change: Moves
    security_change: Moves
    institution_change: Moves

    def __getitem__(self, scenarios: int | slice) -> "Shock":
        moves = (self.spread, self.class_change, self.security_change, self.institution_change)
        return Shock(self.maturities, self.rates[scenarios], *(own[scenarios] for own in moves))

    def place_on_curve(self, tenor: Floats) -> tuple[Ids, Floats]:
        """The last of the maturities that is not above each tenor, and the share of the way to the next."""
        beyond, below = np.modf(np.interp(tenor, self.maturities, np.arange(len(self.maturities))))
        return below.astype(np.intp), beyond


def resolve_shock(scenarios: ScenarioColumns, tables: SystemTables) -> Shock:
    """A name in `prices` is a class if there is one of that name, and otherwise an asset."""
    markets, securities = tables.markets, tables.securities
    classes, institutions = Names(markets["class"].to_list()), Names(tables.institutions["institution"].to_list())
    problems: dict[tuple[str, str], Problem] = {}

    def moves(key: str, found: Mapping[str, int | None], what: str, known: Callable[[], Sequence[str]]) -> Moves:
        for name in (name for name, place in found.items() if place is None):
            problems[key, name] = Problem(f"{quoted(name)} is not a known {what}", suggest(name, known()), key)
        places = {place: column for column, place in enumerate(sorted({p for p in found.values() if p is not None}))}
        entries, sizes = scenarios.named[key], np.full((len(scenarios), len(places)), np.nan)
        for name, given in zip(entries.names, entries.sizes.T, strict=True):
            if (place := found.get(name)) is not None:
                column, is_given = sizes[:, places[place]], ~np.isnan(given)
                if not np.isnan(column[is_given]).all():
                    problems[key, name] = Problem(f"{quoted(name)} is given twice, in two spellings", "Keep one.", key)
                column[is_given] = given[is_given]
        sizes[np.isnan(sizes)] = 0
        return Moves(np.array([*places], dtype=np.intp), sizes)

    def ids_for(key: str, known: Names) -> dict[str, int | None]:
        return {name: known.id_of(name) for name in scenarios.named[key].names}

    priced, every_class = ids_for("prices", classes), np.arange(markets.height)
    assets = _security_ids([name for name, place in priced.items() if place is None], securities)
    spread = moves("spreads", ids_for("spreads", classes), "class", lambda: classes.names)
    class_change = (
        moves("prices", {name: place for name, place in priced.items() if place is not None}, "", list).at(every_class)
        + np.outer(scenarios.plain["equities"], markets["class"] == EQUITY)
        + np.outer(scenarios.plain["illiquid_bonds"], markets["illiquid"])
    )
    shock = Shock(
        *_rate_shifts(scenarios),
        spread,
        Moves(every_class, class_change),
        moves("prices", assets, "class or asset", lambda: [*classes.names, *securities["asset"]]),
        moves(
            "shock_institution", ids_for("shock_institution", institutions), "institution", lambda: institutions.names
        ),
    )
    if problems:
        raise InputError(*problems.values())
    _refuse_missing_durations(shock, tables)
    return shock


def _rate_shifts(scenarios: ScenarioColumns) -> tuple[Floats, Floats]:
    """Every maturity that any scenario names, and each one's shift there. Parallel shifts need only one."""
    curves, parallel = scenarios.named["rates"], scenarios.plain["rates"][:, None]
    if not curves.names:
        return np.zeros(1), parallel
    years, is_given = np.array(curves.names), ~np.isnan(curves.sizes)
    shifts = np.ascontiguousarray(np.where(is_given, curves.sizes, parallel))
    for row in np.flatnonzero(is_given.any(axis=1) & ~is_given.all(axis=1)):
        shifts[row] = np.interp(years, years[is_given[row]], shifts[row, is_given[row]])
    return years, shifts


def _security_ids(names: list[str], securities: pl.DataFrame) -> dict[str, int | None]:
    if not names:
        return {}
    asked = pl.DataFrame({"name": names}).with_columns(key=security_key(pl.col("name")))
    found = asked.join(securities.select("key").with_row_index(), on="key", how="left", maintain_order="left")
    return dict(found.select("name", "index").rows())


def classes_without_duration(tables: SystemTables) -> list[int]:
    if not tables.positions["duration"].has_nulls():
        return []
    lacking = tables.positions["duration"].is_null() & (tables.positions["value"] > 0)
    return tables.positions["class_id"].filter(lacking).unique().sort().to_list()


def _refuse_missing_durations(shock: Shock, tables: SystemTables) -> None:
    lacking = classes_without_duration(tables)
    if hit := [place for place in lacking if shock.rates.any() or shock.spread.at(np.array([place])).any()]:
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
        shift = self.yield_shift if multiple == 1 else multiple * self.yield_shift
        share = self.duration * shift
        if self.price_change.any():
            share -= multiple * self.price_change
        if self.convexity is not None:
            share -= 0.5 * self.convexity * shift**2
        return np.minimum(share, 1, out=share)


def sensitivities(shock: Shock, tables: SystemTables) -> Sensitivities:
    """Of one scenario."""
    positions = tables.positions

    def of_positions(moves: Moves, ids: str) -> Floats:
        return moves.at(positions[ids].to_numpy())

    rates = shock.rates
    if len(rates) > 1:
        rates = np.interp(positions["tenor"].fill_null(0).to_numpy(), shock.maturities, rates)
    convexity = positions["convexity"]
    return Sensitivities(
        duration=positions["duration"].fill_null(0).to_numpy(),
        convexity=convexity.fill_null(0).to_numpy() if convexity.count() else None,
        yield_shift=rates + of_positions(shock.spread, "class_id"),
        price_change=of_positions(shock.class_change, "class_id")
        + of_positions(shock.security_change, "security_id")
        + of_positions(shock.institution_change, "institution_id"),
    )
