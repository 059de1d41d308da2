"""Prices by symbol, with their zones and stamps settled."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import polars as pl

from macropru.core.arrays import Floats, Ids
from macropru.core.errors import Problem
from macropru.core.sessions import DAY, MINUTE, SECOND, Sessions
from macropru.core.wording import count, listed, name_key, quoted, suggest

FROM_FILE, FROM_SETTING, FROM_VENDOR, ASSUMED, INFERRED = "file", "setting", "vendor", "assumed", "inferred"
SAMPLE_MARKET, SAMPLE_TREASURY = "SIM-MARKET", "SIM-TREASURY"
_SYMBOLS_LISTED = 200


def symbol_key(symbol: str) -> str:
    """BRK.B, brk-b and Stooq's BRK-B.US are one symbol, as are ^GSPC and GSPC, and USB10Y_USD and USB10Y."""
    return re.sub(r"\.us$|[.^]", "", name_key(re.sub(r"(?i)(?<=[a-z0-9]{4})_usd$", "", symbol))) or symbol


def unknown_symbol(symbol: str, known: Iterable[str], source: str) -> Problem:
    found = sorted(set(known))
    mend = f"{suggest(symbol, found)} The symbols found are {listed(found, _SYMBOLS_LISTED)}."
    return Problem(f"{quoted(symbol)} is not among the prices", mend, source)


@dataclass(frozen=True, eq=False)
class Series:
    """One symbol's prices, in order and one to a time.

    time   when `close` held: a bar's end or a trade's time, as in `Sessions`; midnight for a daily price
    open   each bar's first price, NaN where it is not given; None if none is
    bar    a bar's length: zero for trades, and `DAY` for daily prices
    unit   "%" or "bp", if the file gave one
    """

    symbol: str
    time: Ids
    close: Floats
    open: Floats | None
    bar: int
    files: tuple[str, ...] = ()
    unit: str = ""
    adjusted: bool = False  # for splits and dividends
    zone: str = ""
    zone_from: str = ""
    stamp: str = ""
    stamp_from: str = ""
    blank: int = 0
    unsorted: int = 0
    duplicates: int = 0

    @property
    def frequency(self) -> str:
        if self.bar in (0, DAY):
            return "daily" if self.bar else "trades"
        return f"{self.bar // MINUTE}-minute" if self.bar >= MINUTE else f"{self.bar // SECOND}-second"


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """What `read_prices` returns. `series` shows what was understood; the fields after `inputs` are internal.

    intraday, daily  series by `symbol_key`
    members          group, key, symbol, start, end: each spell in a group, with null for an open end
    caps             key, date, cap, in order of date; the date is null in a table that has none
    true_gamma       date, firm, gamma, for simulated prices
    files            what each was taken to be
    """

    notes: tuple[str, ...]
    settings: Mapping[str, Any]
    inputs: Mapping[str, str]
    intraday: Mapping[str, Series]
    daily: Mapping[str, Series]
    sessions: Sessions | None
    members: pl.DataFrame | None = None
    caps: pl.DataFrame | None = None
    true_gamma: pl.DataFrame | None = None
    files: pl.DataFrame = field(default_factory=pl.DataFrame)

    @property
    def symbols(self) -> tuple[str, ...]:
        return tuple(series.symbol for series in {**self.daily, **self.intraday}.values())

    @property
    def sample(self) -> bool:
        return {SAMPLE_MARKET, SAMPLE_TREASURY} <= set(self.symbols)

    @property
    def series(self) -> pd.DataFrame:
        """Each symbol's frequency, span, zone and stamp, and how many of its rows needed care."""
        return series_table([*self.intraday.values(), *self.daily.values()], self.sessions).to_pandas()

    def __repr__(self) -> str:
        return f"<Prices of {count(len(self.symbols), 'symbol')}: {listed(self.symbols)}>"


def local_dates(series: Series, sessions: Sessions | None, times: Ids | None = None) -> pl.Series:
    """The date at the exchange of each of a series' times, or of the given ones."""
    moments = pl.Series("date", series.time if times is None else times).cast(pl.Datetime("us", "UTC"))
    if series.bar != DAY and sessions is not None:
        moments = moments.dt.convert_time_zone(sessions.zone)
    return moments.dt.date()


def series_table(every: Iterable[Series], sessions: Sessions | None) -> pl.DataFrame:
    def row(series: Series) -> dict[str, Any]:
        first, last = local_dates(series, sessions, series.time[[0, -1]])
        described = {name: getattr(series, name) for name in ("zone", "zone_from", "stamp", "stamp_from")}
        counted = {name: getattr(series, name) for name in ("blank", "unsorted", "duplicates")}
        return {
            "symbol": series.symbol,
            "frequency": series.frequency,
            "prices": len(series.time),
            "first": first,
            "last": last,
            **described,
            **counted,
            "files": listed(series.files, 3),
        }

    return pl.DataFrame([row(series) for series in every])
