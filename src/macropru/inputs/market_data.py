"""Read public curves and series, as the Fed, FRED and the New York Fed publish them."""

import datetime as dt
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from macropru.core.errors import refuse
from macropru.core.frozen import FrozenDict
from macropru.core.market_data import MarketData
from macropru.core.wording import listed, warning
from macropru.inputs.reader.dated import Quote
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import fits
from macropru.inputs.reader.kinds import FLAG, Day
from macropru.inputs.reader.schema import Column, Schema, header_key
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.sources import TableSource, open_file, open_frame
from macropru.inputs.reader.table import Table, read_table
from macropru.inputs.references import reject_repeats
from macropru.inputs.spelling_settings import SpellingSettings
from macropru.inputs.table_files import table_files

_DATE = Column("date", Day(past=True), needed=True, synonyms=("observation date",))
_FOMC = Schema("FOMC dates", (_DATE, Column("unscheduled", FLAG, needed=True, blank_ok=True)))
_SERIES = Schema("series", (_DATE,), others=Quote())
_IN_PER_CENT = re.compile(r"SVEN\w+|BETA\d|ACM\w+|DGS\w+|D?BAA|D?AAA|BAML\w+|FEDFUNDS")
_AS_PUBLISHED = re.compile(r"TAU\d|GDPC1|PCEPI")
_NOT_FITTED = -999.99  # the Fed's TAU2, before its curve had a fourth term


def read_market_data(
    *sources: TableSource | Sequence[TableSource], decimal: str | None = None, date_order: str | None = None
) -> MarketData:
    """Read files, folders or frames, each known by its columns and in its publisher's units.

    They are the Fed's yield curve, FRED's series, the New York Fed's term premium, and FOMC dates (date,
    unscheduled). Raises `InputError` with every problem in every table.
    """
    spelling, findings = SpellingSettings(decimal=decimal, date_order=date_order).spelling, Findings()
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    fomc: set[dt.date] = set()
    for sheet in _sheets([s for source in sources for s in _as_list(source)], findings):
        with findings.carrying_on():
            table = read_table(sheet, [_FOMC, _SERIES], spelling, findings)
            if "unscheduled" in table.labels:
                fomc |= set(table.rows.filter(~pl.col("unscheduled").fill_null(False))["date"].drop_nulls())
            elif not table.others and "fomc" in table.name.lower():
                fomc |= set(table.rows["date"].drop_nulls())
                table.note("with no column unscheduled, every FOMC day was taken as scheduled.")
            else:
                for name, rows in _series_in(table).items():
                    parts[name].append(rows)
    findings.raise_problems()
    if not parts and not fomc:
        mend = "Give the files as their publishers serve them, with columns like ACMTP10, DBAA and DAAA."
        raise refuse("holds no known series", mend, "market_data")
    by_name = {name: _joined(of_name) for name, of_name in sorted(parts.items())}
    return MarketData(tuple(findings.notes), FrozenDict(findings.hashes), tuple(sorted(fomc)), by_name)


def _as_list(source: object) -> Sequence[object]:
    return source if isinstance(source, list | tuple) else [source]


def _sheets(sources: list[object], findings: Findings) -> list[Sheet]:
    sheets = []
    for file in table_files([Path(s) for s in sources if isinstance(s, str | os.PathLike)], findings):
        own = Findings()
        with own.carrying_on():
            sheet = open_file(file.path, file.name, "acmdaily", own)
        if file.found and (own.problems or not fits(sheet, _SERIES)):
            findings.notes.append(warning(f"{file.name} was not read: it is not a table of series by date."))
            continue
        findings.absorb(own)
        sheets += [] if own.problems else [sheet]
    frames = [source for source in sources if not isinstance(source, str | os.PathLike)]
    return sheets + [open_frame(frame, f"market data {place}", findings) for place, frame in enumerate(frames, 1)]


def _series_in(table: Table) -> dict[str, pl.DataFrame]:
    series, unknown = {}, []
    for column in table.others:
        name, value = header_key(table.labels[column]).upper(), pl.col(column).struct["value"]
        if _IN_PER_CENT.fullmatch(name):
            value /= pl.when(pl.col(column).struct["unit"] == "bp").then(10_000).otherwise(100)
        elif _AS_PUBLISHED.fullmatch(name):
            value = pl.when(value != _NOT_FITTED).then(value)
        else:
            unknown.append(table.labels[column])
            continue
        if (rows := table.rows.select("date", value=value).drop_nulls()).height:
            series[name] = rows
    if series:
        reject_repeats(table, "date", table.rows["date"])
    if unknown or not series:
        table.note(f"no known series is in {listed(unknown, 5) or 'it'}, which was not read.", warn=not series)
    return series


def _joined(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """Where files overlap, the one that reaches furthest is the latest vintage."""
    latest_first = sorted(parts, key=lambda rows: (rows["date"].to_numpy().max(), rows.height), reverse=True)
    return pl.concat(latest_first).unique("date", keep="first").sort("date")
