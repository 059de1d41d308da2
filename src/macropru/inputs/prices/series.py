"""From rows as written to series in UTC, in order, with one price to a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from macropru.core.errors import refuse
from macropru.core.prices import ASSUMED, FROM_FILE, FROM_SETTING, FROM_VENDOR, INFERRED, Series
from macropru.core.sessions import DAY, MINUTE
from macropru.core.wording import count, listed, warning
from macropru.inputs.prices.bars import BOTH_ENDS, bar_length, changes_every_fifth_minute, shown_stamp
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
    rows, adjusted = quotes.rows, bool(quotes.rows["adjusted"].count())
    if adjusted:  # a day with no adjusted close must not take an unadjusted one
        rows = rows.with_columns(price="adjusted").drop_nulls("price")
    series = _in_order(quotes, rows.with_columns(time=_WALL // DAY * DAY, open=None), DAY)
    return replace(series, adjusted=adjusted, blank=series.blank + quotes.rows.height - rows.height)


def intraday_series(of_file: Sequence[Quotes], settings: PriceSettings, zone: str, findings: Findings) -> list[Series]:
    """A file's series. One whose own bars cannot tell their stamp takes the one that the others agree on."""
    stamped = [_as_stamped(quotes, settings, zone, findings) for quotes in of_file]
    shown = [shown_stamp(series.time, series.bar, series.open is not None) if series.bar else "" for series in stamped]
    agreed = next(iter(stamps)) if len(stamps := set(shown) - {""}) == 1 else ""
    every = []
    for quotes, series, own in zip(of_file, stamped, shown, strict=True):
        if quotes.vendor_stamp and own not in ("start", "end"):
            own, agreed = "", ""
        every.append(_with_stamp(series, for_symbol(settings.stamp, series.symbol), own, agreed, findings))
    return every


def _with_stamp(series: Series, given: str, own: str, agreed: str, findings: Findings) -> Series:
    if not series.bar:
        return series
    if given and own in ("start", "end") and given != own:
        text = f"the first and last bars of {series.symbol} show that its times mark a bar's {own}, not its {given}"
        findings.notes.append(warning(f"{text}. If so, give --stamp {series.symbol}={own}."))
    usual = {BOTH_ENDS: ("end", ASSUMED), "": ("start", ASSUMED)}
    stamp, source = (given, FROM_SETTING) if given else usual.get(own or agreed, (own or agreed, INFERRED))
    series = replace(series, time=series.time + series.bar * (stamp == "start"), stamp=stamp, stamp_from=source)
    if series.bar == MINUTE and changes_every_fifth_minute(series.time, series.close):
        text = f"{series.symbol} changes only every fifth minute, so it was taken as five-minute bars filled forward."
        findings.notes.append(warning(f"{text} Give the bars themselves, so that their stamp can be checked."))
        return replace(series, bar=5 * MINUTE)
    return series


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
    time, close = rows["time"].to_numpy(), rows["price"].to_numpy()
    return Series(
        quotes.symbol, time, close, opens, bar, (quotes.file,), quotes.unit, blank=quotes.blank, unsorted=unsorted
    )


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
    lengths = {part.bar for part in parts}
    bar = max({length for length in lengths if length <= 5 * MINUTE} or lengths)  # longer bars make thin days
    if min(lengths) <= MINUTE < bar:
        findings.notes.append(f"Some files of {series.symbol} have longer bars, so all its days are sampled as those.")
    return replace(
        series,
        time=np.delete(time, repeated),
        close=np.delete(close, repeated),
        open=None if np.isnan(opens).all() else np.delete(opens, repeated),
        bar=bar,
        files=files,
        blank=sum(part.blank for part in parts),
        unsorted=sum(part.unsorted for part in parts),
        duplicates=len(repeated),
    )
