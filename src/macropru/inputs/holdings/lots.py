"""One sheet of holdings, in any layout, as lots in one shape."""

from dataclasses import dataclass, replace

import polars as pl

from macropru.core.errors import Problem, refuse
from macropru.core.names import Names
from macropru.core.wording import count, listed, quoted, suggest
from macropru.inputs.class_rules import RULE
from macropru.inputs.holdings.ishares import ISHARES
from macropru.inputs.holdings.plain import PLAIN
from macropru.inputs.holdings.schedule_d import SCHEDULE_D
from macropru.inputs.markets import class_ids
from macropru.inputs.reader.cells import Fault
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import Table, read_table
from macropru.inputs.references import ids_in
from macropru.inputs.system_settings import SystemSettings

LAYOUTS = {layout.schema.name: layout for layout in (SCHEDULE_D, ISHARES, PLAIN)}
OPTIONAL_COLUMNS = {
    "stated_class": pl.UInt32,
    "name": pl.String,
    "naic": pl.String,
    "maturity_date": pl.Date,
    **dict.fromkeys(
        ("maturity_years", "duration", "convexity", "coupon", "price", "stated_yield", "encumbered"), pl.Float64
    ),
}
NO_LOTS = pl.DataFrame(
    schema={
        "institution_id": pl.UInt32,
        "identifier": pl.String,
        "value": pl.Float64,
        "rule": RULE,
        "file": pl.Categorical,
        "row": pl.UInt32,
    }
)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Holders:
    """`listed` is None where the institutions are not known, so that names cannot be checked."""

    listed: Names | None
    of_file: str | None = None  # the institution that a file is named after


def read_holdings_table(sheet: Sheet, settings: SystemSettings, findings: Findings) -> Table:
    return read_table(sheet, [layout.schema for layout in LAYOUTS.values()], settings.spelling, findings)


def lots_of(table: Table, holders: Holders, classes: Names | None, settings: SystemSettings) -> pl.DataFrame:
    """institution_id, identifier, value, rule, file, row, and the `OPTIONAL_COLUMNS` that the table fills."""
    layout = LAYOUTS[table.schema.name]
    table = replace(table, rows=layout.describe(table))
    _note_doubts_on_money(table, settings, layout.whole_units)
    lots = table.rows.with_columns(
        institution_id=_institution_ids(table, holders),
        stated_class=class_ids(table, classes) if classes and "class" in table.labels else None,
        encumbered=_encumbered(table),
        maturity_date=pl.col("maturity").struct["date"],
        maturity_years=pl.col("maturity").struct["years"],
        file=pl.lit(table.name, pl.Categorical),
    )
    lots = _with_stand_in_identifiers(lots, table, holders)
    filled = [name for name in OPTIONAL_COLUMNS if name in lots and lots[name].null_count() < lots.height]
    return lots.select("institution_id", "identifier", "value", "rule", "file", "row", *filled).drop_nulls("value")


def _institution_ids(table: Table, holders: Holders) -> pl.Series | pl.Expr:
    known, owner = holders.listed, holders.of_file
    mend = "Correct it, or add it to the institutions table."
    if "institution" in table.labels:
        if owner is not None:
            table = replace(table, rows=table.rows.with_columns(pl.col("institution").fill_null(owner)))
        table.reject("institution", Fault(table.rows["institution"].is_null(), "is empty", "Name the holder."))
        if known is not None:
            ids = ids_in(table, "institution", known, "is not a known institution", mend)
            own_id = None if owner is None else known.id_of(owner)
            if own_id is not None and len(others := table.rows["institution"].filter(ids != own_id).unique().sort()):
                text = (
                    f"it is named after {owner} and has rows of {listed([*others], 3)}. Check that none counts twice."
                )
                table.note(text, warn=True)
            return ids
    elif owner is None:
        raise refuse(
            "the column institution is missing",
            "Add it, or put each institution's file, named after it, in a folder called holdings.",
            table.name,
        )
    elif known is not None:
        if (place := known.id_of(owner)) is not None:
            return pl.lit(place, pl.UInt32)
        cause = f"is named after {quoted(owner)}, which is not a known institution"
        table.findings.problems.append(Problem(cause, f"{suggest(owner, known.names)} {mend}", table.name))
    return pl.lit(None, pl.UInt32)


def _encumbered(table: Table) -> pl.Series | None:
    if "encumbered" not in table.labels:
        return None
    value, given = table.rows["value"], table.rows["encumbered"].struct
    amount = given["amount"].fill_null(given["share"] * value)
    too_much = amount > value * (1 + _ROUNDING)
    table.reject("encumbered", Fault(too_much, "is more than the holding's value", "Give the pledged part."), amount)
    if (given["amount"] <= 1).all() and ((given["amount"] > 0) & (value > 1)).any():
        table.note("encumbered was read as amounts. If they are shares, write them like 95%, or true.", warn=True)
    return amount.clip(upper_bound=value)


def _with_stand_in_identifiers(lots: pl.DataFrame, table: Table, holders: Holders) -> pl.DataFrame:
    """Rows with no identifier are one security only if holder, description and terms are all the same."""
    unnamed = lots["identifier"].is_null()
    if not unnamed.any():
        return lots
    table.note(
        f"the identifier is blank, a placeholder or a rounded number in {count(int(unnamed.sum()), 'row')}. "
        "Such rows are told apart by description and terms, and match no other holder's."
    )
    stand_in = pl.concat_str(
        pl.col("institution").fill_null(holders.of_file or "") + ":",
        pl.col("name").fill_null("row " + pl.col("row").cast(pl.String)),
        (pl.col("coupon") * 100).round(6).cast(pl.String) + "%",
        "maturity_date",
        "maturity_years",
        separator=" ",
        ignore_nulls=True,
    )
    return lots.with_columns(pl.col("identifier").fill_null(stand_in))


def _note_doubts_on_money(table: Table, settings: SystemSettings, whole_units: bool) -> None:
    if whole_units and settings.unit != "one":
        table.note(
            f"amounts were read in {settings.unit}s, the system's unit, though {table.schema.name} files "
            'are published in whole dollars. If this one is, give all tables in unit "one".',
            warn=True,
        )
    if "currency" in table.labels:
        seen = set(table.rows["currency"].drop_nulls().unique().str.to_uppercase())
        if len(seen | {settings.currency} - {""}) > 1:
            table.note(
                f"the currency column says {listed(sorted(seen))}. Values were not converted: they must "
                f"already be in {settings.currency or 'one currency'}.",
                warn=True,
            )
