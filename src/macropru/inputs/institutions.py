"""The `institutions` table."""

from dataclasses import replace

import polars as pl

from macropru.core.quantities import RISK_BUDGET
from macropru.inputs.reader.kinds import FLAG, Number, Ratio, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.table import Table
from macropru.inputs.references import reject_repeats

INSTITUTION_SYNONYMS = ("institution name", "insurer", "holder")

_EQUITY = Number(
    lowest=0,
    excludes_lowest=True,
    mend="Vulnerability is loss over equity, so give an equity above zero. A fund's is its net assets.",
)
INSTITUTIONS = Schema(
    "institutions",
    (
        Column("institution", Text(verbatim=True), needed=True, synonyms=INSTITUTION_SYNONYMS),
        Column("equity", _EQUITY, needed=True, synonyms=("own funds", "capital and surplus")),
        Column("sector", Text()),
        Column("risk_budget", Ratio(RISK_BUDGET)),
        Column("sells", FLAG),
        Column("cash", Number(lowest=0, mend="Give the cash on hand, or zero.")),
    ),
    summed="equity",
)
# Swap margin needs no equity.
BESIDE_SWAPS = replace(
    INSTITUTIONS, columns=tuple(replace(c, needed=c.name == "institution") for c in INSTITUTIONS.columns)
)


def institutions_of(table: Table) -> pl.DataFrame:
    reject_repeats(table, "institution")
    return table.rows.select("institution", "sector", "equity", "risk_budget", pl.col("sells").fill_null(True), "cash")


def unlisted_institutions(names: list[str]) -> pl.DataFrame:
    """Institutions that no table lists: only their names are known."""
    return pl.DataFrame({"institution": names}, {"institution": pl.String}).with_columns(
        sector=pl.lit(None, pl.String),
        equity=pl.lit(None, pl.Float64),
        risk_budget=pl.lit(None, pl.Float64),
        sells=True,
        cash=pl.lit(None, pl.Float64),
    )
