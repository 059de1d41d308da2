"""From rows as written to series in UTC, in order, with one price to a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from macropru.core.errors import refuse
from macropru.core.prices import ASSUMED, FROM_FILE, FROM_SETTING, FROM_VENDOR, INFERRED, Series
from macropru.core.sessions import DAY
from macropru.core.wording import count, listed, warning
from macropru.inputs.prices.bars import bar_length, shown_stamp
from macropru.inputs.prices.layouts import Quotes
from macropru.inputs.prices.settings import PriceSettings, for_symbol
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.moments import in_utc

_WALL, _OFFSET = pl.col("wall"), pl.col("offset")
_SAME_PRICE = 0.005  # vendors differ by ticks, and another series by far more


def is_daily(quotes: Quotes) -> bool:
    days, times = quotes.rows.select((_WALL // DAY).n_unique().alias("days"), _WALL.n_unique()).row(0)
    return bool(days >= 0.9 * times)


def daily_series(quotes: Quotes) -> Series:
    rows = quotes.rows
    if rows["adjusted"].count():  # a day with no adjusted close must not take an unadjusted one
        rows = rows.with_columns(price="adjusted").drop_nulls("price")
    return _in_order(quotes, rows.with_columns(time=_WALL // DAY * DAY, open=None), DAY)


def intraday_series(of_file: Sequence[Quotes], settings: PriceSettings, zone: str, findings: Findings) -> list[Series]:
    """A file's series. One whose own bars cannot tell their stamp takes the one that the others agree on."""
    stamped = [_as_stamped(quotes, settings, zone, findings) for quotes in of_file]
    shown = [shown_stamp(series.time, series.bar, series.open is not None) if series.bar else "" for series in stamped]
    agreed = next(iter(stamps)) if len(stamps := set(shown) - {""}) == 1 else ""
    every = []
    for series, own in zip(stamped, shown, strict=True):
        given, inferred = for_symbol(settings.stamp, series.symbol), own or agreed
        if given and own and given != own:
            text = f"the first and last bars of {series.symbol} show that its times mark a bar's {own}, not its {given}"
            findings.notes.append(warning(f"{text}. If so, give --stamp {series.symbol}={own}."))
        if series.bar:
            stamp, source = (given, FROM_SETTING) if given else (inferred, INFERRED) if inferred else ("start", ASSUMED)
            series = replace(series, time=series.time + series.bar * (stamp == "start"), stamp=stamp, stamp_from=source)
        every.append(series)
    return every


def _as_stamped(quotes: Quotes, settings: PriceSettings, exchange_zone: str, findings: Findings) -> Series:
    given = for_symbol(settings.tz, quotes.symbol)
    zone = given or quotes.vendor_zone or exchange_zone
    source = FROM_SETTING if given else FROM_VENDOR if quotes.vendor_zone else ASSUMED
    if quotes.rows["offset"].null_count():
        rows = quotes.rows.with_columns(time=(_WALL - _OFFSET).fill_null(in_utc(_WALL, zone)))
    else:
        rows, zone, source = quotes.rows.with_columns(time=_WALL - _OFFSET), "", FROM_FILE
        if given:
            findings.notes.append(f"{quotes.file}: the times of {quotes.symbol} carry a zone, which holds over --tz.")
    if impossible := rows["time"].null_count():
        cause = f"{count(impossible, 'time')} of {quotes.symbol} never happened in {zone}, whose clocks skipped them"
        if impossible == rows.height:
            raise refuse(cause, "Give its zone with --tz.", quotes.file)
        findings.notes.append(warning(f"{quotes.file}: {cause}. They were left out; check the zone."))
    series = _in_order(quotes, rows.drop_nulls("time"), 0)
    return replace(series, bar=bar_length(series.time, series.open is not None), zone=zone, zone_from=source)


def _in_order(quotes: Quotes, rows: pl.DataFrame, bar: int) -> Series:
    steps = np.diff(rows["time"].to_numpy())
    unsorted = int((steps < 0).sum())
    if unsorted:
        newest_first = not (steps > 0).any()
        rows = (rows.reverse() if newest_first else rows).sort("time", maintain_order=True)
    opens = rows["open"].to_numpy() if rows["open"].count() else None
    blank = quotes.blank + quotes.rows["adjusted"].null_count() * (bar == DAY and rows.height < quotes.rows.height)
    time, close = rows["time"].to_numpy(), rows["price"].to_numpy()
    return Series(quotes.symbol, time, close, opens, bar, (quotes.file,), quotes.unit, blank=blank, unsorted=unsorted)


def merged(parts: Sequence[Series], findings: Findings) -> Series:
    """One symbol from all its files. Of rows with one time, the last with a positive price holds."""
    series = max(parts, key=lambda part: len(part.time))
    if len(parts) == 1 and np.all(np.diff(series.time) > 0):
        return series

    time, close = np.concatenate([p.time for p in parts]), np.concatenate([p.close for p in parts])
    opens = np.concatenate([np.full(len(p.time), np.nan) if p.open is None else p.open for p in parts])
    part_of = np.repeat(np.arange(len(parts)), [len(p.time) for p in parts])
    order = np.lexsort((close > 0, time))
    time, close, opens, part_of = time[order], close[order], opens[order], part_of[order]
    repeated = np.flatnonzero(np.diff(time) == 0)
    gap = np.abs(close[repeated] - close[repeated + 1])
    files = tuple(file for part in parts for file in part.files)

    across_files = part_of[repeated] != part_of[repeated + 1]
    if across_files.any() and np.mean((gap > _SAME_PRICE * np.abs(close[repeated]))[across_files]) > 0.5:
        cause = f"give different prices for {series.symbol} at the same times"
        raise refuse(cause, "Keep one of them, or give them different symbols.", listed(files, 4))
    if series.bar and (differing := int(np.count_nonzero(gap))):
        text = f"{series.symbol} has different prices for one time in {count(differing, 'row')}; the last was kept."
        findings.notes.append(warning(f"{listed(files, 3)}: {text}"))
    return replace(
        series,
        time=np.delete(time, repeated),
        close=np.delete(close, repeated),
        open=None if np.isnan(opens).all() else np.delete(opens, repeated),
        bar=max(part.bar for part in parts),
        files=files,
        blank=sum(part.blank for part in parts),
        unsorted=sum(part.unsorted for part in parts),
        duplicates=len(repeated),
    )
