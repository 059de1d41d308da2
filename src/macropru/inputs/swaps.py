"""The `swaps` table: trades, maturity buckets, or both."""

import polars as pl

from macropru.core.errors import Problem
from macropru.core.names import Names
from macropru.core.quantities import INTEREST_RATE
from macropru.core.system import SWAP_TYPES
from macropru.core.wording import name_key
from macropru.inputs.institutions import INSTITUTION_SYNONYMS
from macropru.inputs.reader.cells import Fault
from macropru.inputs.reader.kinds import Choice, Day, Number, Ratio, Term, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.table import Table
from macropru.inputs.references import ids_in

_SIDE_WORDS = {True: ("receive", "receiver", "rec", "r"), False: ("pay", "payer", "p")}
_SIDES = {
    word + ending: receives
    for receives, words in _SIDE_WORDS.items()
    for word in words
    for ending in ("", " fixed", "-fixed", "_fixed")
}
_YEARS = Number(lowest=0, highest=100, mend="Give years from now.")
_NOTIONAL = Number(lowest=0, mend="Give it without a sign: side says which way the swap goes.")
SWAPS = Schema(
    "swaps",
    (
        Column("institution", Text(verbatim=True), needed=True, synonyms=INSTITUTION_SYNONYMS),
        Column(
            "side", Choice(_SIDES, "Write receive or pay, for the fixed leg."), needed=True, synonyms=("direction",)
        ),
        Column("notional", _NOTIONAL, needed=True, synonyms=("notional amount",)),
        Column("maturity", Term(), synonyms=("maturity date", "end date")),
        Column("maturity_from", _YEARS),
        Column("maturity_to", _YEARS),
        Column("fixed_rate", Ratio(INTEREST_RATE), synonyms=("rate", "coupon")),
        Column("start", Day(past=True), synonyms=("start date", "effective date")),
        Column("account", Text(), synonyms=("netting set",)),
        Column("currency", Text(), synonyms=("ccy", "notional currency")),
    ),
    summed="notional",
    meanings={
        "institution": "Any name but ALL",
        "side": "receive or pay, for the fixed leg",
        "notional": "Without a sign",
        "maturity": "Needed, unless the row is a bucket. A matured swap is refused",
        "maturity_from": "The start of a bucket, in years from now. A blank is 0",
        "maturity_to": "Its end. A blank is 30",
        "fixed_rate": "Without it, the par rate when the swap was struck",
        "start": "Past or future",
        "account": "Margin nets within it. Swaps with none share one for each institution",
        "currency": "Of the notional, if not the system's",
    },
)


def holders_in(table: Table) -> list[str]:
    """Each institution once, as it is first spelt."""
    first: dict[str, str] = {}
    for name in table.rows["institution"].drop_nulls().unique(maintain_order=True):
        first.setdefault(name_key(name), name)
    return list(first.values())


def swaps_of(table: Table, holders: Names) -> pl.DataFrame:
    rows, mend = table.rows, "Correct it, add it to the institutions table, or delete its swaps."
    _check_maturities(table)
    if "account" in table.labels and 0 < rows["account"].count() < rows.height:
        table.note("swaps with no account share one for each institution, apart from its named accounts.")
    return rows.select(
        institution_id=ids_in(table, "institution", holders, "is not a known institution", mend),
        receives="side",
        maturity_date=pl.col("maturity").struct["date"],
        maturity_years=pl.col("maturity").struct["years"],
        file=pl.lit(table.name),
        **{
            name: name for name in ("account", "notional", "maturity_from", "maturity_to", "fixed_rate", "start", "row")
        },
    ).select(pl.col(name).cast(dtype) for name, dtype in SWAP_TYPES.items())


def _check_maturities(table: Table) -> None:
    rows = table.rows
    if not {"maturity", "maturity_from", "maturity_to"} & set(table.labels):
        cause, mend = "the column maturity is missing", "Add it, or for buckets maturity_from and maturity_to."
        table.findings.problems.append(Problem(cause, mend, table.name))
        return
    dated = rows["maturity"].struct["date"].is_not_null() | rows["maturity"].struct["years"].is_not_null()
    bucket = rows["maturity_from"].is_not_null() | rows["maturity_to"].is_not_null()
    faulty = table.is_rejected("maturity") | table.is_rejected("maturity_from") | table.is_rejected("maturity_to")
    column, nothing = (
        "maturity" if "maturity" in table.labels else "maturity_to",
        pl.repeat(None, rows.height, eager=True),
    )
    mend = "Give a maturity, or maturity_from and maturity_to."
    table.reject(column, Fault(~dated & ~bucket & ~faulty, "is empty", mend), nothing)
    table.reject("maturity", Fault(dated & bucket, "stands beside a bucket", "Keep one of the two."), nothing)
    backward = (rows["maturity_to"] < rows["maturity_from"]) | (rows["maturity_to"] == 0)
    table.reject("maturity_to", Fault(backward, "is not beyond maturity_from", "Swap or correct them."))
