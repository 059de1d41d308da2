"""Read prices from files, folders and frames."""

import datetime as dt
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

from macropru.core.errors import refuse
from macropru.core.frozen import FrozenDict, freeze
from macropru.core.prices import ASSUMED, FROM_VENDOR, INFERRED, Prices, Series, symbol_key, unknown_symbol
from macropru.core.sessions import DAY, Sessions
from macropru.core.wording import count, listed, warning
from macropru.inputs.prices.calendar import exchange_code, sessions_between
from macropru.inputs.prices.file_names import symbol_of_file
from macropru.inputs.prices.groups import caps_in, members_in
from macropru.inputs.prices.layouts import Quotes, quotes_in
from macropru.inputs.prices.series import daily_series, intraday_series, is_daily, merged
from macropru.inputs.prices.settings import EVERY_SYMBOL, PriceSettings
from macropru.inputs.prices.shapes import frames_by_ticker
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.sources import TableSource, open_file, open_frame, open_table
from macropru.inputs.table_files import table_files

_NOT_PRICES = re.compile(r"(?i)^(caps\b|market[ _-]?cap|groups\b|readme|licen[cs]e)")


def read_prices(
    *sources: TableSource | Sequence[TableSource] | Mapping[str, TableSource],
    tz: str | Mapping[str, str] | None = None,
    stamp: str | Mapping[str, str] | None = None,
    exchange: str | None = None,
    start: dt.date | str | None = None,
    end: dt.date | str | None = None,
    groups: TableSource | Mapping[str, Sequence[str]] | None = None,
    caps: TableSource | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    map: Mapping[str, str] | None = None,
    columns: str | Sequence[str] | None = None,
    date: dt.date | str | None = None,
) -> Prices:
    """Read bars, trades or daily prices.

    sources   files, folders, pandas or Polars frames, or lists of them. A mapping names the symbol of each
              table that has no symbol column; otherwise a file's name does
    tz        the zone of times that carry none: one for all, or by symbol, with "*" for the rest
    stamp     "start" or "end": which end of its bar a time marks, likewise
    exchange  whose calendar and hours make a day: "XNYS"
    start, end  the first and last date to keep
    groups    a table of symbol, group, from and to; or the symbols of each group, by its name
    caps      market caps to weight the groups: date, symbol and market cap, or a column a symbol
    map       the column that each of your own headers means, like {"Kurs": "price"}
    columns   those of files with no header, where their cells do not show them
    date      of files that have only times of day, and no date in their names

    Raises `InputError` with every problem in every table.
    """
    settings = PriceSettings(
        tz=tz,
        stamp=stamp,
        exchange=exchange,
        start=start,
        end=end,
        decimal=decimal,
        date_order=date_order,
        map=map,
        columns=columns,
        date=date,
    )
    code, findings = exchange_code(settings.exchange), Findings()
    if caps is not None and groups is None:
        raise refuse("they weight the members of groups, and no groups were given", "Give those too.", "caps")
    beside = {Path(table).resolve() for table in (groups, caps) if isinstance(table, str | os.PathLike)}
    by_file = list(_quotes_by_file(list(_flattened(sources)), beside, settings, findings))
    symbols = {symbol_key(quotes.symbol): quotes.symbol for of_file in by_file for quotes in of_file}

    members = weights = None
    if isinstance(groups, Mapping):
        groups = pd.DataFrame(list(groups.items()), columns=["group", "symbol"]).explode("symbol")
    with findings.carrying_on():
        if groups is not None:
            members = members_in(open_table(groups, "groups", findings), set(symbols), settings.spelling, findings)
    with findings.carrying_on():
        if caps is not None:
            weights = caps_in(open_table(caps, "caps", findings), settings.spelling, findings)
    findings.raise_problems()
    if not symbols:
        raise refuse(
            "no prices were found", "Give files with the columns time, symbol and price, and check any dates given."
        )
    for key in ("tz", "stamp"):
        unknown = [name for name in getattr(settings, key) if name != EVERY_SYMBOL and symbol_key(name) not in symbols]
        findings.problems += [unknown_symbol(name, symbols.values(), key) for name in unknown]

    sessions, intraday, daily = _settled(by_file, code, settings, findings)
    findings.raise_problems()
    findings.note_unused(settings.spelling.renames)
    notes = (*findings.notes, *_notes_on(list(intraday.values()), list(daily.values())))
    record = freeze(settings.record() | {"exchange": code, "groups": groups is not None, "caps": caps is not None})
    return Prices(
        notes,
        record,
        FrozenDict(findings.hashes),
        intraday,
        daily,
        sessions,
        members,
        weights,
        files=findings.files_table(),
    )


def _flattened(sources: Iterable[object]) -> Iterator[tuple[str | None, object]]:
    for source in sources:
        if isinstance(source, Mapping):
            yield from ((str(symbol), table) for symbol, table in source.items())
        elif isinstance(source, list | tuple | set | Iterator):
            yield from _flattened(source)
        elif tickers := frames_by_ticker(source):
            yield from tickers.items()
        else:
            yield None, source


def _quotes_by_file(
    sources: list[tuple[str | None, object]], beside: set[Path], settings: PriceSettings, findings: Findings
) -> Iterator[list[Quotes]]:
    paths = [(symbol, Path(source)) for symbol, source in sources if isinstance(source, str | os.PathLike)]
    frames = [(symbol, source) for symbol, source in sources if not isinstance(source, str | os.PathLike)]
    for file in table_files([path for _, path in paths], findings):
        if file.path.resolve() in beside:
            continue
        if file.found and _NOT_PRICES.search(file.path.name):
            findings.notes.append(f"{file.name} was not read as prices, going by its name.")
            continue
        named = [symbol for symbol, path in paths if symbol and path in (file.path, *file.path.parents)]
        symbol = named[0] if named else symbol_of_file(file.path)
        with findings.carrying_on():
            sheet = open_file(file.path, file.name, "prices", findings)
            yield _with_prices(quotes_in(sheet, symbol, settings, findings), settings, findings)
    for place, (name, frame) in enumerate(frames, 1):
        if isinstance(frame, pd.Series):
            frame = frame.to_frame("price" if name else frame.name)
        with findings.carrying_on():
            sheet = open_frame(frame, name or ("prices" if place == 1 else f"prices {place}"), findings)
            yield _with_prices(quotes_in(sheet, name, settings, findings), settings, findings)


def _with_prices(of_file: list[Quotes], settings: PriceSettings, findings: Findings) -> list[Quotes]:
    cause = "whose every price is blank"
    if settings.start or settings.end:
        date = (pl.col("wall") // DAY).cast(pl.Date)
        wanted = date.is_between(settings.start or dt.date.min, settings.end or dt.date.max)
        of_file, cause = [replace(q, rows=q.rows.filter(wanted)) for q in of_file], "with no price in the given dates"
    if empty := [quotes.symbol for quotes in of_file if quotes.rows.is_empty()]:
        findings.notes.append(warning(f"{of_file[0].file}: left out {listed(empty)}, {cause}."))
    return [quotes for quotes in of_file if not quotes.rows.is_empty()]


def _settled(
    by_file: list[list[Quotes]], exchange: str, settings: PriceSettings, findings: Findings
) -> tuple[Sessions | None, dict[str, Series], dict[str, Series]]:
    parts = [daily_series(quotes) for of_file in by_file for quotes in of_file if is_daily(quotes)]
    by_file = [[quotes for quotes in of_file if not is_daily(quotes)] for of_file in by_file]
    sessions = None
    if walls := [quotes.rows["wall"].to_numpy() for of_file in by_file for quotes in of_file]:
        sessions = sessions_between(exchange, int(min(map(np.min, walls))), int(max(map(np.max, walls))))
        for of_file in by_file:
            with findings.carrying_on():
                parts += intraday_series(of_file, settings, sessions.zone, findings)

    by_symbol = defaultdict(list)
    for part in parts:
        by_symbol[symbol_key(part.symbol), part.bar == DAY].append(part)
    intraday: dict[str, Series] = {}
    daily: dict[str, Series] = {}
    for (key, of_days), of_symbol in by_symbol.items():
        with findings.carrying_on():
            (daily if of_days else intraday)[key] = replace(merged(of_symbol, findings), symbol=of_symbol[0].symbol)
    return sessions, intraday, daily


def _notes_on(intraday: list[Series], daily: list[Series]) -> Iterator[str]:
    reasons = {
        FROM_VENDOR: "which is their vendor's",
        ASSUMED: "the exchange's, since the files give none",
    }
    for (zone, source), symbols in _grouped(intraday, "zone", "zone_from").items():
        if source in reasons:
            yield f"The times of {symbols} were read in {zone}, {reasons[source]}. --tz overrules that."
    reasons = {INFERRED: "as the sessions' first and last bars show", ASSUMED: "which their sessions cannot confirm"}
    for (stamp, source), symbols in _grouped(intraday, "stamp", "stamp_from").items():
        if source in reasons:
            yield (
                f"The times of {symbols} were taken to mark a bar's {stamp}, {reasons[source]}. --stamp overrules that."
            )
    for field, text in (
        ("blank", "Left out {} with a blank price"),
        ("unsorted", "Sorted {} that came before an earlier time"),
        ("duplicates", "Left out {} whose time a later row repeats"),
    ):
        if affected := [series for series in (*intraday, *daily) if getattr(series, field)]:
            rows = count(sum(getattr(series, field) for series in affected), "row")
            yield f"{text.format(rows)}, in {listed([series.symbol for series in affected], 5)}."


def _grouped(every: list[Series], first: str, second: str) -> dict[tuple[str, str], str]:
    symbols = defaultdict(list)
    for series in every:
        symbols[getattr(series, first), getattr(series, second)].append(series.symbol)
    return {key: listed(names, 5) for key, names in symbols.items()}
