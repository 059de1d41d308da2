"""One sheet of prices, in any layout, as rows by symbol."""

import re
from dataclasses import dataclass, replace

import polars as pl

from macropru.core.errors import refuse
from macropru.core.prices import symbol_key
from macropru.core.wording import listed, quoted
from macropru.inputs.reader.cells import Fault, Spelling
from macropru.inputs.reader.dated import Quote, dated, moments_of
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import fits
from macropru.inputs.reader.kinds import Text
from macropru.inputs.reader.schema import Column, Schema, header_key
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import Table, read_table

SYMBOL_SYNONYMS = ("ticker", "ric", "sym")
_CLOSE_NAMES = ("close", "last", "close/last", "last price", "px last", "trade price", "yield", "adj close")
_COLUMNS = (
    Column("symbol", Text(verbatim=True), synonyms=SYMBOL_SYNONYMS),
    Column("price", Quote(), needed=True, blank_ok=True, synonyms=_CLOSE_NAMES),
    Column("open", Quote(), synonyms=("px open",)),
    Column("adjusted", Quote(), synonyms=("adj close", "adjusted close")),
)
_STOOQ = Schema("Stooq", _COLUMNS, telltales=("ticker", "per", "vol", "openint"))
_BY_ROW = Schema("prices", _COLUMNS)
_BY_COLUMN = Schema("a column a symbol", (), others=Quote())
_SCHEMAS = [*dated(_STOOQ), *dated(_BY_ROW), *dated(_BY_COLUMN)]
_VENDOR_ZONES = {_STOOQ.name: "Europe/Warsaw"}
# LOW and OPEN are tickers too, so it takes two of these to show that the columns are not symbols.
_BAR_FIELDS = {"open", "high", "low", "volume", "bid", "ask"}


@dataclass(frozen=True, eq=False)
class Quotes:
    """One symbol's rows in one file, in its order: `wall`, `offset`, `price`, `open` and `adjusted`."""

    symbol: str
    file: str
    rows: pl.DataFrame
    unit: str
    blank: int
    vendor_zone: str


def quotes_in(sheet: Sheet, symbol_of_file: str | None, spelling: Spelling, findings: Findings) -> list[Quotes]:
    table = read_table(_with_index_named(sheet), _SCHEMAS, spelling, findings)
    rows = moments_of(table)
    if table.schema.others is not None:
        _refuse_other_tables(table)
        nothing = pl.lit(None, table.rows.schema[table.others[0]])
        return [
            _quotes(
                table, table.labels[name], rows.with_columns(price=table.rows[name], open=nothing, adjusted=nothing)
            )
            for name in table.others
        ]

    rows = rows.hstack(table.rows.select("symbol", "price", "open", "adjusted"))
    if "symbol" in table.labels:
        table.reject("symbol", Fault(rows["symbol"].is_null(), "is empty", "Fill it in, or delete the row."))
        spellings = rows["symbol"].drop_nulls().unique()
        keys = rows["symbol"].replace_strict({symbol: symbol_key(symbol) for symbol in spellings}, default=None)
        parts = rows.with_columns(key=keys).drop_nulls("symbol").partition_by("key", maintain_order=True)
        return [_quotes(table, part["symbol"][0], part) for part in parts]
    if symbol_of_file is None:
        raise refuse("the column symbol is missing", 'Add it, or give the frame by name: {"MET": frame}.', table.name)
    return [_quotes(table, symbol_of_file, rows)]


def _with_index_named(sheet: Sheet) -> Sheet:
    """pandas writes an unnamed index of times under a blank header."""
    if sheet.header is not None or sheet.cells.height < 2 or sheet.cells[0, 0]:
        return sheet
    if not re.match(r"\d{4}-\d\d-\d\d", sheet.cells[1, 0] or "") or fits(sheet, _SCHEMAS[-1]):
        return sheet
    return replace(sheet, cells=sheet.cells.with_columns(sheet.cells.to_series().clone().scatter(0, "time")))


def _refuse_other_tables(table: Table) -> None:
    labels = [table.labels[name] for name in table.others]
    keys = {header_key(label) for label in labels}
    if not keys or keys & {"symbol", "ticker", "ric"} or len(keys & _BAR_FIELDS) > 1 or keys <= {"bid", "ask"}:
        table.findings.problems[:] = [p for p in table.findings.problems if p.source != table.name]
        found = listed([quoted(label, 30) for label in table.labels.values()], 12)
        raise refuse("the column price is missing", f"Name it price or close. Found: {found}.", table.name)


def _quotes(table: Table, symbol: str, rows: pl.DataFrame) -> Quotes:
    unit = rows["price"].struct["unit"].drop_nulls().first()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[].*[)\]]", symbol):  # DGS10 (%), MET (USD)
        symbol = bracketed[1]
    elif header_key(symbol) == "":  # the ticker BP is no unit
        unit = None
    values = rows.select("wall", "offset", *(pl.col(n).struct["value"].alias(n) for n in ("price", "open", "adjusted")))
    filled = values.drop_nulls(["wall", "price"])
    symbol = re.sub(r"(?i)(?<=.)\.us$", "", symbol)
    zone = _VENDOR_ZONES.get(table.schema.name, "")
    return Quotes(symbol, table.name, filled, str(unit or ""), values.height - filled.height, zone)
