"""The holdings file of an iShares fund."""

import polars as pl

from macropru.core.quantities import INTEREST_RATE
from macropru.core.wording import listed, quoted
from macropru.inputs.class_rules import first_rule
from macropru.inputs.holdings.columns import DURATION, INSTITUTION, OVERRIDES, VALUE, Layout
from macropru.inputs.holdings.cusips import mended_cusips
from macropru.inputs.reader.cells import Fault
from macropru.inputs.reader.kinds import Number, Ratio, Term, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import Table

_SCHEMA = Schema(
    "iShares",
    (
        INSTITUTION,
        Column("name", Text(verbatim=True), needed=True),
        Column("sector", Text(), needed=True, blank_ok=True),
        Column("asset_class", Text(), needed=True),
        Column("market_value", Number(), needed=True),
        Column("cusip", Text()),
        Column("isin", Text()),
        Column("ticker", Text(verbatim=True)),
        Column("location", Text()),
        Column("exchange", Text()),
        Column("currency", Text()),
        Column("duration", DURATION, synonyms=("mod duration",)),
        Column("coupon", Ratio(INTEREST_RATE, usual_unit="%")),
        Column("maturity", Term()),
        Column("price", Number()),
        *OVERRIDES,
    ),
    summed="market_value",
    unread=("mod duration", "market currency", "real duration"),
    telltales=("sector", "weight", "notional value", "ytm", "fx rate", "market currency", "accrual date"),
)

_TITLE_ROWS = 12
_KIND = pl.col("asset_class").str.to_lowercase().str.replace_all(r"\s+", " ")
_SECTOR = pl.col("sector").fill_null("").str.to_lowercase().str.replace_all(r"\s+", " ")
_AT_HOME = pl.col("location").fill_null("United States").str.contains(r"(?i)^united\s+states$")
_IS_BOND = _KIND == "fixed income"
_IS_EQUITY = _KIND == "equity"

_TREASURY = _SECTOR.str.contains("^treasur")
_AGENCY = _SECTOR.str.contains("^agency$|^government (sponsored|guaranteed|related)")
_LOCAL = _SECTOR.str.contains("local authorit|tax-backed|municipal|school district|prerefund")
_FINANCIAL = "bank|insurance|brokerage|financ|reits"
_NON_FINANCIAL = (
    "consumer|communications|capital goods|technology|energy|electric|basic industry|transportation"
    "|natural gas|utilit|industrial|owned no guarantee"
)
_BOND_RULES = {
    "fund-agency-pool": _SECTOR.str.contains("mbs pass|agency fixed rate|hybrid arm"),
    "fund-securitised": _SECTOR.str.contains(r"\b(abs|cmbs|cmo|clo|rmbs)\b"),
    "fund-government": _TREASURY & _AT_HOME,
    "fund-foreign-government": _SECTOR.str.contains("sovereign|supranational")
    | ((_TREASURY | _AGENCY | _LOCAL) & ~_AT_HOME),
    "fund-agency": _AGENCY,
    "fund-municipal": _LOCAL,
    "fund-financial": _SECTOR.str.contains(_FINANCIAL),
    "fund-corporate": _SECTOR.str.contains(_NON_FINANCIAL),
}
_RULE = first_rule(
    {
        "fund-cash": _KIND.str.contains("^cash|^money market"),
        "fund-equity": _IS_EQUITY,
        **{rule: _IS_BOND & condition for rule, condition in _BOND_RULES.items()},
        "fund-other": ~_IS_BOND,
    },
    otherwise="other-issuer",
)


def _describe(table: Table) -> pl.DataFrame:
    value, is_security = pl.col("market_value"), _IS_BOND | _IS_EQUITY
    # A ticker is unique only on its exchange, and a bond's is only its issuer's.
    is_plain = _AT_HOME & (pl.col("exchange").filter(_AT_HOME & _IS_EQUITY).n_unique().over("ticker") <= 1)
    abroad = pl.col("ticker") + ":" + pl.coalesce(pl.col("exchange"), "location")
    share_ticker = pl.when(_IS_EQUITY & is_plain).then("ticker").when(_IS_EQUITY).then(abroad)
    rows = table.rows.with_columns(
        identifier=pl.coalesce(mended_cusips(table, "cusip"), share_ticker),
        value=value,
        set_aside=pl.when(value < 0).then(pl.lit("cash or derivatives with a negative value")),
        price=pl.col("price") / 100,
        rule=_RULE,
    )
    short = rows.select(is_security & (value < 0)).to_series()
    table.reject("market_value", Fault(short, "is negative", VALUE.mend))
    if sectors := sorted(set(rows.filter(rule="other-issuer")["sector"].fill_null(""))):
        table.note(
            f"bonds in the sectors {listed([*map(quoted, sectors)])} were taken as corporate, for want of a rule.",
            warn=True,
        )
    return rows


def about_the_fund(sheet: Sheet) -> dict[str, str]:
    """Its date, from the title rows."""
    for row in sheet.cells.head(_TITLE_ROWS).iter_rows() if sheet.header is None else ():
        cells = [cell.strip() for cell in row if cell]
        if cells and cells[0].lower().startswith("fund holdings as of"):
            return {"date": " ".join(cells).lower().removeprefix("fund holdings as of")}
    return {}


ISHARES = Layout(_SCHEMA, _describe, whole_units=True)
