"""Statutory balance sheets, from the institutions table and holdings, or from the history table."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats, Ids, ratio
from macropru.core.errors import InputError, Problem, refuse
from macropru.core.money import Money
from macropru.core.system import System
from macropru.core.wording import listed, percent, warning
from macropru.guarantees.charges import (
    PAPER_ILLIQUID_CHARGE,
    PAPER_STOCK_SHARE,
    Mix,
    Quality,
    mix_of_holdings,
    quality_of,
)

_FEWEST_TO_STANDARDISE, _LARGEST_SCORE = 5, 3.0
_MOST_OF_IT, _ROUNDING = 0.9, 1e-9


@dataclass(frozen=True, eq=False)
class Insurers:
    """`rows` has the table's columns, with those that the model needs filled in. NaN is a figure not given."""

    rows: pl.DataFrame
    file: str
    assets: Floats
    equity: Floats
    rbc_ratio: Floats
    reserve: Floats
    account_value: Floats
    traditional: Floats
    illiquid_share: Floats
    stock_share: Floats
    illiquid_charge: Floats
    option_hedge: Floats
    size_index: Floats
    given_eta: Floats
    given_delta: Floats
    given_charge: Floats

    @property
    def names(self) -> pl.Series:
        return self.rows["institution"]

    @property
    def ids(self) -> Ids:
        return self.rows["institution_id"].to_numpy()

    def named(self, which: Flags) -> str:
        return listed(self.names.filter(which).unique(maintain_order=True).to_list(), 5)


def problems_in(rows: pl.DataFrame, file: str, column: str, cause: str, mend: str) -> list[Problem]:
    """One that names these rows, if there are any."""
    if rows.is_empty():
        return []
    return [Problem(cause, mend, file, column, rows["row"].to_list(), rows[column].cast(pl.String).to_list())]


def size_index(assets: Floats, peers: Floats, money: Money) -> Floats:
    """Four less ln(1 + A), in millions, standardised among `peers`. NaN if they are too few, or all one size."""
    own, others = (np.log1p(amounts * money.scale / 1e6) for amounts in (assets, peers))
    if len(peers) < _FEWEST_TO_STANDARDISE or others.std() < _ROUNDING:
        return np.full(len(assets), np.nan)
    index: Floats = 4 - np.minimum((own - others.mean()) / others.std(ddof=1), _LARGEST_SCORE)
    return index


def insurers_from(rows: pl.DataFrame, file: str, peers: Floats, money: Money) -> Insurers:
    rest = pl.col("assets") - pl.col("equity") - pl.col("guarantee_reserve")
    rows = rows.with_columns(pl.col("guarantee_reserve", "option_hedge").fill_null(0)).with_columns(
        traditional=pl.coalesce(pl.col("life_reserve") + pl.col("annuity_reserve"), rest.clip(lower_bound=0))
    )
    columns = (
        "assets", "equity", "rbc_ratio", "guarantee_reserve", "account_value", "traditional", "illiquid_share",
        "stock_share", "illiquid_charge", "option_hedge",
    )  # fmt: skip
    figures, given = (
        np.array(rows.select(names).to_numpy().T) for names in (columns, ("eta", "delta", "guarantee_charge"))
    )
    return Insurers(rows, file, *figures, size_index(figures[0], peers, money), *given)  # type: ignore[call-arg]


def insurers_of(system: System, peers: Floats | None, notes: list[str]) -> tuple[Insurers, Quality]:
    """Those with an RBC ratio. A column overrules holdings. Size is standardised among the assets of `peers`."""
    tables, file = system.tables, system.tables.file_of("institutions")
    rows, mix = tables.institutions.with_row_index("institution_id"), mix_of_holdings(tables, system.as_of)
    is_insurer = _have_rbc_ratios(rows, file)
    rows, mix = rows.filter(is_insurer), Mix(*(amounts[is_insurer] for amounts in vars(mix).values()))

    def from_holdings(values: Floats, known: Flags) -> pl.Series:
        return pl.Series(np.where(known, values, np.nan), nan_to_null=True)

    holds, illiquid = mix.total > 0, mix.illiquid.sum(axis=1)
    assets = rows["assets"].fill_null(from_holdings(mix.total, holds))
    whole = np.fmax(assets.to_numpy(), mix.total)
    derived = {
        "illiquid_share": from_holdings(ratio(illiquid, whole), holds),
        "stock_share": from_holdings(ratio(mix.stocks.sum(axis=1), whole), holds),
        "illiquid_charge": from_holdings(ratio(mix.rbc.sum(axis=1), illiquid), illiquid > 0),
    }
    notes += _on_holdings(rows, mix, system.money)
    rows = rows.with_columns(assets, *(pl.col(name).fill_null(values) for name, values in derived.items()))
    _refuse_impossible_sheets(rows, file)
    for name, default in (("stock_share", PAPER_STOCK_SHARE), ("illiquid_charge", PAPER_ILLIQUID_CHARGE)):
        if lacking := rows.filter(pl.col(name).is_null())["institution"].to_list():
            notes.append(
                warning(f"the {name} of {listed(lacking, 5)} is not known, and is the paper's {percent(default)}.")
            )
    rows = rows.with_columns(
        pl.col("stock_share").fill_null((1 - pl.col("illiquid_share")).clip(upper_bound=PAPER_STOCK_SHARE)),
        pl.col("illiquid_charge").fill_null(PAPER_ILLIQUID_CHARGE),
    )
    insurers = insurers_from(rows, file, assets.to_numpy() if peers is None else peers, system.money)
    liquid = (1 - insurers.illiquid_share - insurers.stock_share) * whole
    return insurers, quality_of(mix, np.maximum(liquid, 0), tables.markets["class"].to_list())


def left_out(system: System) -> str:
    return listed(system.tables.institutions.filter(pl.col("rbc_ratio").is_null())["institution"].to_list(), 5)


def _have_rbc_ratios(rows: pl.DataFrame, file: str) -> Flags:
    lacking = rows.filter(pl.col("rbc_ratio").is_null())
    if lacking.height == rows.height:
        mend = "Give each insurer's capital over its required capital, like 9.5. `macropru init DIR` writes an example."
        raise refuse("the column rbc_ratio is missing or empty", mend, file)
    writers = lacking.filter(pl.col("guarantee_reserve") > 0)
    if problems := problems_in(writers, file, "rbc_ratio", "is empty", "An insurer with guarantees needs one."):
        raise InputError(*problems)
    return rows["rbc_ratio"].is_not_null().to_numpy()


def _refuse_impossible_sheets(rows: pl.DataFrame, file: str) -> None:
    claims = pl.col("equity") + pl.col("guarantee_reserve").fill_null(0)
    checks = (
        ("equity", pl.col("equity").is_null(), "is empty", "Fill it in."),
        ("assets", pl.col("assets").is_null(), "is empty", "Fill it in, or give this insurer's holdings."),
        (
            "illiquid_share",
            pl.col("illiquid_share").is_null(),
            "is empty",
            "Fill it in, or give this insurer's holdings.",
        ),
        (
            "equity",
            claims > pl.col("assets") * (1 + _ROUNDING),
            "and the guarantee reserve come to more than the holdings",
            "Give assets, in the same unit.",
        ),
        (
            "illiquid_share",
            pl.col("illiquid_share") + pl.col("stock_share") > 1 + _ROUNDING,
            "and the stock share add up to more than one, with what the holdings give",
            "Give both as shares of assets.",
        ),
    )
    if problems := [p for name, where, *words in checks for p in problems_in(rows.filter(where), file, name, *words)]:
        raise InputError(*problems)


def _on_holdings(rows: pl.DataFrame, mix: Mix, money: Money) -> list[str]:
    notes, holds = [], mix.total > 0
    derives = holds & rows["illiquid_share"].is_null().to_numpy()

    def named(which: Flags) -> str:
        return listed(rows["institution"].filter(which).to_list(), 5)

    if (summed := holds & rows["assets"].is_null().to_numpy()).any():
        notes.append(f"The assets of {named(summed)} are their holdings, at market value. What those omit is left out.")
    if (partial := derives & (mix.total < _MOST_OF_IT * rows["assets"].to_numpy())).any():
        text = (
            f"the holdings of {named(partial)} are under {percent(_MOST_OF_IT)} of assets, and the rest counts as "
            "liquid"
        )
        notes.append(warning(f"{text}. Give illiquid_share and stock_share if it is not."))
    if unrated := float(mix.unrated.sum()):
        notes.append(
            f"Holdings of {money.short(unrated)} have no NAIC designation. Bonds among them take the grades of the "
            f"paper's Table 1, and other illiquid assets its mean charge of {percent(PAPER_ILLIQUID_CHARGE)}."
        )
    if not holds.all():
        notes.append(f"With no holdings, the mix of bonds of {named(~holds)} is that of the paper's Table 1.")
    return notes
