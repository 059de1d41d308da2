"""Extracts of Schedule D Part 1, the list of bonds in a US insurer's annual statement."""

import polars as pl

from macropru.core.wording import count, short_amount
from macropru.inputs.class_rules import first_rule
from macropru.inputs.holdings import issuer_words as words
from macropru.inputs.holdings.columns import (
    BELOW_INVESTMENT_GRADE,
    DURATION,
    FILED_RATE,
    INSTITUTION,
    OVERRIDES,
    VALUE,
    Designation,
    Layout,
)
from macropru.inputs.holdings.cusips import mended_cusips
from macropru.inputs.reader.cells import Fault
from macropru.inputs.reader.kinds import Number, Term, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.table import Table

# Impaired bonds and residuals are filed with rates that no bond pays. They are read, and then not used.

_SCHEMA = Schema(
    "Schedule D",
    (
        INSTITUTION,
        Column("cusip", Text(), needed=True, blank_ok=True, synonyms=("cusip identification",)),
        Column("fair_value", VALUE, needed=True, blank_ok=True),
        Column("bacv", Number(), synonyms=("book/adjusted carrying value", "book value")),
        Column("par_value", Number()),
        Column("stated_rate", FILED_RATE, needed=True, blank_ok=True),
        Column("effective_rate", FILED_RATE),
        Column("maturity", Term(usual_order="month-first"), needed=True, blank_ok=True),
        Column("naic", Designation(), needed=True, blank_ok=True, synonyms=("naic designation",)),
        Column("section", Text()),
        Column("name", Text(verbatim=True), synonyms=("description",)),
        Column("svo_symbol", Text()),
        Column("isin", Text()),
        Column("duration", DURATION),
        *OVERRIDES,
    ),
    summed="fair_value",
    telltales=("section", "bacv", "svo_symbol", "stated_rate", "effective_rate", "naic_designation"),
)

_NAME = pl.col("name").fill_null("").str.to_uppercase()
_SECTION = pl.col("section").fill_null("").str.to_uppercase()
_SYMBOL = pl.col("svo_symbol").fill_null("").str.to_uppercase()
_CUSIP = pl.col("identifier")
_UNDIVIDED = ~_SECTION.is_in(["ICO", "ABS"])
_AGENCY = _NAME.str.contains(words.AGENCY) & ~_NAME.str.contains(words.UNGUARANTEED) & ~BELOW_INVESTMENT_GRADE

_RULE = first_rule(
    {
        "treasury-cusip": _CUSIP.str.contains("^912[78]"),
        "agency-pool": _AGENCY & ((_SECTION == "ABS") | (_UNDIVIDED & _NAME.str.contains(words.POOL))),
        "agency-name": _AGENCY,
        "abs-section": _SECTION == "ABS",
        "abs-name": _UNDIVIDED & (_NAME.str.contains(words.SECURITISED) | _SYMBOL.is_in(["FM", "M"])),
        "naic-3-to-6": BELOW_INVESTMENT_GRADE,
        "loan-name": _NAME.str.contains(words.LOAN),
        # Private placement numbers use * @ #, and PL marks a private letter rating.
        "private-placement": _CUSIP.str.contains("[*@#]") | _SYMBOL.str.starts_with("PL"),
        "no-identifier": _CUSIP.is_null(),
        "municipal-name": _NAME.str.contains(words.MUNICIPAL) & ~_CUSIP.str.contains("^[A-Z]"),
        "sovereign-name": _NAME.str.contains(words.SOVEREIGN),
        "financial-name": _NAME.str.contains(words.FINANCIAL),
    },
    otherwise="other-issuer",
)


def _describe(table: Table) -> pl.DataFrame:
    _note_missing_values(table)
    rows = table.rows.with_columns(
        identifier=mended_cusips(table, "cusip"),
        value=pl.coalesce("fair_value", "bacv", 0.0),
        price=pl.when(pl.col("par_value") > 0).then(pl.coalesce("fair_value", "bacv") / pl.col("par_value")),
        coupon="stated_rate",
        stated_yield="effective_rate",
    )
    if undivided := rows.filter(_UNDIVIDED).height:
        table.note(
            f"in {count(undivided, 'row')} the section is neither ICO nor ABS, so asset-backed securities "
            "were told by their descriptions, which misses some. Fill in the section, or give a class.",
            warn=True,
        )
    return rows.with_columns(rule=_RULE)


def _note_missing_values(table: Table) -> None:
    no_fair_value, book = table.rows["fair_value"].is_null(), table.rows["bacv"]
    table.reject("bacv", Fault(no_fair_value & (book < 0), "is negative", VALUE.mend))
    if len(at_book := book.filter(no_fair_value).drop_nulls()):
        total = short_amount(float(at_book.sum()))
        table.note(f"book value ({total}) stands in for a blank fair value in {count(len(at_book), 'row')}.")
    if unvalued := int((no_fair_value & book.is_null()).sum()):
        text = f"fair value and book value are both blank in {count(unvalued, 'row')}, valued at zero."
        table.note(text, warn="bacv" not in table.labels)


SCHEDULE_D = Layout(_SCHEMA, _describe, whole_units=True)
