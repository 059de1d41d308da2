"""The built-in classes, with the `markets` table laid over them."""

from dataclasses import asdict
from typing import Any

import polars as pl

from macropru.core.classes import BUILT_IN_CLASSES
from macropru.core.names import Names
from macropru.core.quantities import SHARE
from macropru.core.wording import name_key
from macropru.inputs.holdings.columns import DURATION
from macropru.inputs.reader.cells import Fault
from macropru.inputs.reader.kinds import FLAG, Number, Ratio, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.table import Table
from macropru.inputs.references import ids_in, reject_repeats

_IMPACT = Number(lowest=0, mend="Give basis points per 10 billion sold.", units=(("bp", 1.0), ("%", 100.0)))
MARKETS = Schema(
    "markets",
    (
        Column("class", Text(verbatim=True), needed=True, synonyms=("asset class",)),
        Column("price_impact", _IMPACT, synonyms=("impact",)),
        Column("duration", DURATION),
        Column("illiquid", FLAG),
        Column("haircut", Ratio(SHARE)),
    ),
    may_be_empty=True,
)
_TYPES = {
    "class": pl.String,
    "price_impact": pl.Float64,
    "impact_given": pl.Boolean,
    "duration": pl.Float64,
    "illiquid": pl.Boolean,
    "haircut": pl.Float64,
}


def markets_of(table: Table | None) -> pl.DataFrame:
    """A blank cell keeps the built-in figure."""
    markets: dict[str, dict[str, Any]] = {
        name_key(name): {"class": name, "impact_given": False, **asdict(figures)}
        for name, figures in BUILT_IN_CLASSES.items()
    }
    if table is not None:
        _check(table)
        for row in table.rows.drop("row").drop_nulls("class").iter_rows(named=True):
            name = row.pop("class")
            market = markets.setdefault(name_key(name), {"class": name, "illiquid": False})
            market |= {key: value for key, value in row.items() if value is not None}
            market["impact_given"] = row["price_impact"] is not None
    return pl.DataFrame(list(markets.values()), schema=_TYPES)


def _check(table: Table) -> None:
    reject_repeats(table, "class")
    built_in = Names([*BUILT_IN_CLASSES])
    new = pl.Series(
        [name is not None and built_in.id_of(name) is None for name in table.rows["class"]], dtype=pl.Boolean
    )
    no_impact = new & table.rows["price_impact"].is_null() & ~table.is_rejected("price_impact")
    mend = "Give its price_impact, in basis points per 10 billion sold."
    table.reject("class", Fault(no_impact, "is not a built-in class and has no price impact", mend))


def class_ids(table: Table, classes: Names) -> pl.Series:
    mend = "Correct it, or add it to the markets table with its price_impact."
    return ids_in(table, "class", classes, "is not a known class", mend)
