"""One sheet of prices, in any layout, as rows by symbol."""

from dataclasses import replace

import polars as pl

from macropru.core.errors import refuse
from macropru.core.prices import symbol_key
from macropru.core.sessions import HOUR, MINUTE
from macropru.core.wording import listed, quoted
from macropru.inputs.prices.clocks import NO_OFFSET
from macropru.inputs.prices.quotes import Quotes, symbol_and_unit
from macropru.inputs.prices.settings import PriceSettings
from macropru.inputs.prices.shapes import (
    by_ticker,
    date_in,
    has_no_header,
    needs_a_date,
    with_a_header,
    with_usual_labels,
)
from macropru.inputs.prices.typed import PriceColumn, TypedLayout, clock_of
from macropru.inputs.reader.cells import Fault, Spelling
from macropru.inputs.reader.dated import Quote, dated, moments_of
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import OTHER, find_header, fits
from macropru.inputs.reader.kinds import Number, Text
from macropru.inputs.reader.schema import Column, Schema, header_key, header_unit
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import Table, read_table

SYMBOL_SYNONYMS = ("ticker", "ric", "sym", "sym root")
_CLOSE_NAMES = (
    "close",
    "last",
    "close/last",
    "last price",
    "px last",
    "trade price",
    "yield",
    "adj close",
    "4. close",
    "close price",
)
_BESIDE = (
    Column("symbol", Text(verbatim=True), synonyms=SYMBOL_SYNONYMS),
    Column("open", Quote(), synonyms=("px open", "1. open", "open price")),
    Column("adjusted", Quote(), synonyms=("adj close", "adjusted close")),
    Column("unix_time", Text(), synonyms=("timestamp", "unix", "epoch")),
    Column("gmt_offset", Number(lowest=-15, highest=15)),
    Column("type", Text()),
)
_COLUMNS = (Column("price", Quote(), needed=True, blank_ok=True, synonyms=_CLOSE_NAMES), *_BESIDE)
_BID_AND_ASK = (
    Column("bid", Quote(), needed=True, blank_ok=True, synonyms=("close bid", "bid price", "best bid", "px bid")),
    Column("ask", Quote(), synonyms=("close ask", "ask price", "best ask", "px ask", "ofr", "offer")),
)
_UNREAD = ("high", "low", "volume", "openint", "open bid", "open ask", "size")
_STOOQ = Schema("Stooq", _COLUMNS, unread=_UNREAD, telltales=("ticker", "per", "vol", "openint"))
_BY_ROW = Schema("prices", (*_COLUMNS, *(replace(side, needed=False) for side in _BID_AND_ASK)), unread=_UNREAD)
_QUOTES = Schema("quotes", (*_BID_AND_ASK, *_BESIDE), unread=_UNREAD)
_BY_COLUMN = Schema("a column a symbol", (), others=Quote())
_SCHEMAS = [*dated(_STOOQ), *dated(_BY_ROW), *dated(_QUOTES), *dated(_BY_COLUMN)]
_CLOCK, _NO_TRADES = r"^\s*\d{1,2}:\d\d", "(?i)^(correction|cancel|mkt. condition|settlement)"
_VENDOR_ZONES = {_STOOQ.name: "Europe/Warsaw"}
# LOW and OPEN are tickers too, so it takes two of these to show that the columns are not symbols.
_BAR_FIELDS = {"open", "high", "low", "volume", "bid", "ask"}


def _has_time(sheet: Sheet, spelling: Spelling) -> bool:
    return fits(sheet, _SCHEMAS[-1], spelling.renames)


def looks_like_prices(sheet: Sheet, spelling: Spelling) -> bool:
    return (
        has_no_header(sheet)
        or bool(by_ticker(sheet))
        or _has_time(with_usual_labels(sheet, _has_time(sheet, spelling), Findings()), spelling)
    )


def quotes_in(sheet: Sheet, symbol_of_file: str | None, settings: PriceSettings, findings: Findings) -> list[Quotes]:
    if tickers := by_ticker(sheet):
        return [quotes for name, own in tickers.items() for quotes in quotes_in(own, name, settings, findings)]
    if has_no_header(sheet) and not _has_time(sheet, settings.spelling):
        sheet = with_a_header(sheet, settings.columns, settings.date, findings)
    sheet = with_usual_labels(sheet, _has_time(sheet, settings.spelling), findings)
    table = read_table(_with_dates(sheet, settings), _SCHEMAS, settings.spelling, findings)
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

    rows = _with_offsets(rows, table).hstack(table.rows.select("symbol", _price(table), "open", "adjusted"))
    if "symbol" in table.labels:
        table.reject("symbol", Fault(rows["symbol"].is_null(), "is empty", "Fill it in, or delete the row."))
        spellings = rows["symbol"].drop_nulls().unique()
        keys = rows["symbol"].replace_strict({symbol: symbol_key(symbol) for symbol in spellings}, default=None)
        parts = rows.with_columns(key=keys).drop_nulls("symbol").partition_by("key", maintain_order=True)
        return [_quotes(table, part["symbol"][0], part) for part in parts]
    if symbol_of_file is None:
        raise refuse("the column symbol is missing", 'Add it, or give the frame by name: {"MET": frame}.', table.name)
    return [_quotes(table, symbol_of_file, rows)]


def _with_dates(sheet: Sheet, settings: PriceSettings) -> Sheet:
    """A file of one day may have only times."""
    header = find_header(sheet, _SCHEMAS, settings.spelling.renames)
    cells = sheet.cells.to_series(header.places["time"])
    if (
        "date" in header.places
        or cells.dtype != pl.String
        or not cells[header.row :].head(1).str.contains(_CLOCK).any()
    ):
        return sheet
    if (date := settings.date or date_in(sheet.name)) is None:
        raise needs_a_date(sheet.name)
    return replace(sheet, cells=sheet.cells.with_columns(cells.str.replace(f"({_CLOCK})", f"{date} $1")))


def _price(table: Table) -> pl.Expr:
    """For a symbol with quotes alone, the middle of bid and ask. LSEG's corrections and the like are no trades."""
    sides = [pl.col(side).struct["value"] for side in ("bid", "ask") if side in table.labels]
    quoted_as = "the middle of bid and ask" if len(sides) > 1 else "bids"
    middle = pl.when(pl.all_horizontal(side > 0 for side in sides)).then(pl.mean_horizontal(sides)) if sides else None
    quote = pl.struct(value=middle, unit=pl.col("bid").struct["unit"]).alias("price")
    if table.schema.name == _QUOTES.name:
        table.note(f"it has no trades, so its prices are {quoted_as}.")
        return quote
    trade = pl.when(~pl.col("type").fill_null("").str.contains(_NO_TRADES)).then("price")
    if middle is None or "bid" not in table.labels:
        return trade
    untraded = ((trade.struct["value"].count() == 0) & (middle.count() > 0)).over("symbol")
    if len(symbols := table.rows.filter(untraded)["symbol"].fill_null("it").unique(maintain_order=True)):
        table.note(f"{listed([*symbols], 5)} has no trades, so its prices are {quoted_as}.")
    return pl.when(untraded).then(quote).otherwise(trade).alias("price")


def _with_offsets(moments: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A time with no zone may have a Unix time beside it; or LSEG's offset, and is then UTC unless marked [L]."""
    offset, labels = pl.col("offset"), table.labels
    if "gmt_offset" in labels:
        local = "[l]" in labels["time"].lower()
        offset = offset.fill_null((table.rows["gmt_offset"] * HOUR * local).cast(pl.Int64))
    if labels.get("unix_time", labels["time"]) != labels["time"] and moments["offset"].has_nulls():
        count = table.rows["unix_time"].cast(pl.Float64, strict=False)
        gap = pl.col("wall") - count * (1000.0 ** (2 - ((count.log10() - 8) // 3).clip(0, 3)))
        quarters = (gap / (15 * MINUTE)).round()
        agrees = (quarters.abs() <= 60) & ((gap - quarters * 15 * MINUTE).abs() < MINUTE)
        offset = offset.fill_null(pl.when(agrees).then(quarters * 15 * MINUTE).cast(pl.Int64, strict=False))
    return moments.with_columns(offset=offset)


def _refuse_other_tables(table: Table) -> None:
    labels = [table.labels[name] for name in table.others]
    keys = {header_key(label) for label in labels}
    if not keys or keys & {"symbol", "ticker", "ric"} or len(keys & _BAR_FIELDS) > 1 or keys <= {"ask"}:
        table.findings.problems[:] = [p for p in table.findings.problems if p.source != table.name]
        found = listed([quoted(label, 30) for label in table.labels.values()], 12)
        raise refuse(
            "the column price is missing",
            f"Name it price or close, or give --map 'Your header=price'. Found: {found}.",
            table.name,
        )


def _quotes(table: Table, symbol: str, rows: pl.DataFrame) -> Quotes:
    symbol, unit = symbol_and_unit(symbol, str(rows["price"].struct["unit"].drop_nulls().first() or ""))
    values = rows.select("wall", "offset", *(pl.col(n).struct["value"].alias(n) for n in ("price", "open", "adjusted")))
    filled = values.drop_nulls(["wall", "price"])
    given = {name: filled[name].to_numpy() for name in ("open", "adjusted") if filled[name].count()}
    # LSEG stamps a summary with the start of its interval, unless the request says otherwise.
    is_summary = "type" in table.labels and table.rows["type"].head(1).str.starts_with("Intraday").any()
    return Quotes(
        symbol,
        table.name,
        filled["wall"].to_numpy(),
        filled["price"].to_numpy(),
        filled["offset"].fill_null(NO_OFFSET).to_numpy() if filled["offset"].count() else None,
        given.get("open"),
        given.get("adjusted"),
        unit,
        values.height - filled.height,
        _VENDOR_ZONES.get(table.schema.name, ""),
        "start" * is_summary,
    )


def _says_utc(label: str) -> bool:
    return any(word in label.lower() for word in ("utc", "gmt", "[g]"))


def typed_layout(
    head: Sheet, rows: int, symbol_of_file: str | None, settings: PriceSettings, findings: Findings
) -> TypedLayout | None:
    """From a table's first rows, if it needs nothing but its times, symbols and prices as they are typed."""
    own = Findings()
    quotes_in(head, symbol_of_file, settings, own)
    head = with_usual_labels(head, _has_time(head, settings.spelling), Findings())
    header = find_header(head, _SCHEMAS, settings.spelling.renames)
    cells = {name: head.cells.to_series(place) for name, place in header.places.items()}
    time, symbol = cells.pop("time"), cells.pop("symbol", None)
    if header.places.get("unix_time") == header.places["time"]:
        del cells["unix_time"]
    clock = clock_of(time.head(1).to_frame().to_arrow()[0], _says_utc(header.labels[header.places["time"]]))
    plain = all(name in ("price", "open") or name.startswith(OTHER) for name in cells)
    numbers = all(column.dtype.is_float() or column.dtype.is_integer() for column in cells.values())
    named = symbol is None or symbol.dtype in (pl.String, pl.Categorical, pl.Enum) or symbol.dtype.is_integer()
    if not (clock and plain and numbers and named and header.schema.name in (_BY_ROW.name, _BY_COLUMN.name)):
        return None

    findings.notes += own.notes
    findings.renames_used |= own.renames_used
    findings.files += [replace(file, rows=rows) for file in own.files]
    opens, prices = cells.pop("open", None), []
    for name, column in cells.items():
        label = header.labels[header.places[name]]
        written = label if name.startswith(OTHER) else symbol_of_file if symbol is None else None
        named_so = (None, header_unit(label)) if written is None else symbol_and_unit(written, header_unit(label))
        prices.append(PriceColumn(column.name, *named_so))
    labels = dict(zip(head.cells.columns, header.labels, strict=True))
    return TypedLayout(
        time.name, *clock, tuple(prices), labels, *(c.name if c is not None else "" for c in (symbol, opens))
    )
