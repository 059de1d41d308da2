"""SEC Form N-PORT: a fund's portfolio, as XML."""

from xml.parsers import expat

import polars as pl

from macropru.core.errors import refuse
from macropru.core.wording import short_amount
from macropru.inputs.class_rules import NO_CLASS, first_rule
from macropru.inputs.holdings import issuer_words as words
from macropru.inputs.holdings.columns import FILED_RATE, INSTITUTION, Layout
from macropru.inputs.holdings.cusips import mended_cusips
from macropru.inputs.reader import limits
from macropru.inputs.reader.kinds import Number, Term, Text
from macropru.inputs.reader.schema import Column, Schema
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import Table

_POSITION = "invstOrSec"
_FIELDS = (
    "name",
    "title",
    "cusip",
    "isin",
    "balance",
    "units",
    "curCd",
    "valUSD",
    "payoffProfile",
    "assetCat",
    "issuerCat",
)
_FIELDS_OF_DEBT = ("maturityDt", "couponKind", "annualizedRt")
_HEADER = (*_FIELDS, *_FIELDS_OF_DEBT, "derivativeInfo", "loanVal")
_OF_THE_FUND = ("seriesName", "regName", "repPdDate", "netAssets", "cshNotRptdInCorD")

_SCHEMA = Schema(
    "N-PORT",
    (
        INSTITUTION,
        Column("valUSD", Number(), needed=True, blank_ok=True),
        *(
            Column(name, Text())
            for name in ("name", "title", "cusip", "isin", "units", "payoffProfile", "assetCat", "issuerCat")
        ),
        *(Column(name, Text()) for name in ("curCd", "couponKind", "derivativeInfo")),
        Column("balance", Number()),
        Column("loanVal", Number()),
        Column("maturity", Term(), synonyms=("maturityDt",)),
        Column("coupon", FILED_RATE, synonyms=("annualizedRt",)),
    ),
    telltales=("valUSD", "assetCat", "issuerCat", "payoffProfile"),
    may_be_empty=True,
)


class _Collector:
    """Each position's fields. Those of a derivative's reference instrument lie deeper, and are passed over."""

    def __init__(self, name: str) -> None:
        self.name, self.path, self.text = name, list[str](), list[str]()
        self.fund, self.positions = dict[str, str](), list[dict[str, str]]()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag := tag.rpartition(":")[2])
        self.text.clear()
        if len(self.path) > limits.XML_DEPTH:
            raise limits.too_large(
                self.name, "nests its XML too deeply", f"{limits.XML_DEPTH} levels", "Download it again."
            )
        if tag == _POSITION:
            self.positions.append({})
        elif _POSITION in self.path and "derivativeInfo" not in self.path[:-1]:
            self.positions[-1] |= {
                key: value for key, value in attributes.items() if key in ("assetCat", "issuerCat", "loanVal")
            }
            if tag in ("isin", "derivativeInfo"):
                self.positions[-1][tag] = attributes.get("value", "yes" if tag != "isin" else "")

    def end(self, _: str) -> None:
        tag, text = self.path.pop(), "".join(self.text).strip()
        if (self.path[-1:] == [_POSITION] and tag in _FIELDS) or (
            self.path[-2:] == [_POSITION, "debtSec"] and tag in _FIELDS_OF_DEBT
        ):
            self.positions[-1][tag] = text
        elif tag in _OF_THE_FUND and _POSITION not in self.path:
            self.fund[tag] = text

    def doctype(self, *_: object) -> None:
        raise refuse(
            "declares a DOCTYPE, whose entities are never expanded", "Give the filing as EDGAR serves it.", self.name
        )


def nport_sheet(text: bytes, name: str) -> Sheet:
    """A row for each position, so that row 3 in a message is the third."""
    limits.check_size(name, len(text), limits.XML_BYTES)
    found, parser = _Collector(name), expat.ParserCreate("utf-8")
    parser.buffer_text, parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = (
        True,
        found.text.append,
        found.doctype,
    )
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    try:
        parser.Parse(text.strip().removeprefix(b"<XML>").removesuffix(b"</XML>").strip(), True)
    except expat.ExpatError as error:
        raise refuse(f"is damaged XML ({error})", "Download it again.", name) from None
    if not found.positions and "netAssets" not in found.fund:
        raise refuse("is XML, but not a Form N-PORT", "Save a spreadsheet as .xlsx or CSV.", name)
    cells = pl.DataFrame(
        {key: [row.get(key) for row in found.positions] for key in _HEADER}, dict.fromkeys(_HEADER, pl.String)
    )
    fund = found.fund | {"name": found.fund.get("seriesName") or found.fund.get("regName", "")}
    about = {"holder": "name", "date": "repPdDate", "equity": "netAssets", "cash": "cshNotRptdInCorD"}
    return Sheet(name, cells, header=_HEADER, about={ours: fund[tag] for ours, tag in about.items() if fund.get(tag)})


_ASSET, _ISSUER = pl.col("assetCat").fill_null(""), pl.col("issuerCat").fill_null("")
_IS_DEBT, _OF_AGENCY = _ASSET == "DBT", _ISSUER.is_in(["USGA", "USGSE"])
_NAME = pl.col("name").fill_null("").str.to_uppercase()
_RULE = first_rule(
    {
        "fund-cash": _ASSET.is_in(["STIV", "RA"]),
        "fund-of-funds": _ISSUER.is_in(["RF", "PF"]) & (_ASSET != "STIV"),
        "fund-equity": _ASSET.is_in(["EC", "EP"]) & ~_ISSUER.is_in(["RF", "PF"]),
        "fund-agency-pool": (_ASSET == "ABS-MBS") & _OF_AGENCY,
        "fund-securitised": _ASSET.str.starts_with("ABS") | (_ASSET == "SN"),
        "fund-government": _ISSUER == "UST",
        "fund-foreign-government": _ISSUER == "NUSS",
        "fund-agency": _OF_AGENCY,
        "fund-municipal": _ISSUER == "MUN",
        "fund-loan": _ASSET == "LON",
        "fund-other": ~_IS_DEBT & (_ASSET != "LON"),
        "financial-name": _IS_DEBT & _NAME.str.contains(words.FINANCIAL),
        "other-issuer": _IS_DEBT,
    },
    otherwise=NO_CLASS,
)


def _describe(table: Table) -> pl.DataFrame:
    value = pl.col("valUSD").fill_null(0)
    is_derivative = pl.col("derivativeInfo").is_not_null() | _ASSET.is_in(["DCO", "DCR", "DE", "DFE", "DIR", "DO"])
    is_short = (value < 0) | (pl.col("payoffProfile") == "Short")
    floats = pl.col("couponKind").is_in(["Floating", "Variable"]) & _IS_DEBT
    if floating := float(table.rows.filter(floats, value > 0)["valUSD"].sum()):
        table.note(
            f"bonds of {short_amount(floating)} have a floating or variable rate, and are taken as fixed to maturity."
        )
    if blank := table.rows["valUSD"].null_count():
        table.note(f"the value is blank in {blank:,} of its positions, which count as zero.", warn=True)
    return table.rows.with_columns(
        identifier=mended_cusips(table, "cusip"),
        name=pl.concat_str(
            "name", pl.when(pl.col("title") != pl.col("name")).then("title"), separator=", ", ignore_nulls=True
        ),
        value=value,
        currency=pl.lit("USD"),
        set_aside=pl.when(is_derivative).then(pl.lit("derivatives")).when(is_short).then(pl.lit("short positions")),
        pledged=pl.col("loanVal").clip(0, value.clip(lower_bound=0)),
        rule=_RULE,
        # Par is in the bond's own currency, and its value in dollars.
        price=pl.when(pl.col("units") == "PA", pl.col("curCd") == "USD", pl.col("balance") > 0).then(
            value / pl.col("balance")
        ),
    )


NPORT = Layout(_SCHEMA, _describe, whole_units=True)
