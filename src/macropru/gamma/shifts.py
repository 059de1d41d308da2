"""Evidence on whether a series' times are shifted: from the sessions, and from moving with another series."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from macropru.core.arrays import Flags, Floats, Ids, ratio
from macropru.core.series import Series
from macropru.core.sessions import HOUR, MINUTE, SECOND, Sessions

_USUAL_ZONES = (
    "America/New_York", "America/Chicago", "Europe/London", "Europe/Berlin", "Europe/Athens", "America/Denver",
    "America/Los_Angeles", "Asia/Tokyo", "Asia/Hong_Kong", "Asia/Kolkata", "Australia/Sydney",
)  # fmt: skip
_FIXED_ZONES = tuple(f"Etc/GMT{hours:+d}" for hours in range(-12, 13) if hours)
_INSIDE = 0.95
_DAYS_FOR_A_PATTERN = 5


def zone_shifts(series: Series, sessions: Sessions) -> dict[str, Ids]:
    """For each zone that the times could be in: by how much they would be late on each day, as they were read."""
    noons = [dt.datetime(1970, 1, 1, 12) + dt.timedelta(int(day)) for day in sessions.date]

    def offsets(zone: str) -> Ids:
        zone_info = ZoneInfo(zone)
        seconds = [(zone_info.utcoffset(noon) or dt.timedelta()).total_seconds() for noon in noons]
        return np.array(seconds, dtype=np.int64) * SECOND

    as_read = offsets(series.zone or "UTC")
    return {zone: offsets(zone) - as_read for zone in ("UTC", sessions.zone, *_USUAL_ZONES, *_FIXED_ZONES)}


def fits_sessions(series: Series, sessions: Sessions, shift: Ids) -> bool:
    """Whether it has regular hours only: all its prices around these days lie in their sessions, and span them."""
    opens, closes, slack = sessions.open + shift, sessions.close + shift, 5 * MINUTE
    first, last = np.searchsorted(series.time, opens), np.searchsorted(series.time, closes + slack, "right")
    around = np.searchsorted(series.time, closes + 8 * HOUR) - np.searchsorted(series.time, opens - 8 * HOUR)
    traded = last > first
    if not traded.any() or (last - first).sum() < _INSIDE * around.sum():
        return False
    span = series.time[last[traded] - 1] - series.time[first[traded]]
    return bool(np.median(span / (closes - opens)[traded]) >= _INSIDE)


def returns_at(series: Series, times: Ids) -> Floats:
    """Between each day's times. Zero where the last price is over an hour old."""
    latest = np.searchsorted(series.time, times, "right") - 1
    fresh = (latest >= 0) & (times - series.time[latest] <= HOUR)
    return np.where(fresh[:, :-1], np.diff(series.close[latest]), 0.0)


@dataclass(frozen=True, eq=False)
class Moves:
    """Returns scaled by their day's size, and what is sudden in their sizes: days × steps."""

    returns: Floats
    sizes: Floats

    @classmethod
    def of(cls, returns: Floats) -> "Moves":
        scaled = ratio(returns, np.sqrt((returns**2).mean(axis=1, keepdims=True)))
        sizes, traded = np.abs(scaled), scaled.any(axis=1)
        if traded.sum() >= _DAYS_FOR_A_PATTERN:  # every opening and every 8:30 release is busy, aligned or not
            sizes[traded] -= sizes[traded].mean(axis=0)
        return cls(scaled, -np.diff(sizes, 2))

    def products(self, other: "Moves") -> Floats:
        """4 × days: Σ xy and Σ (xy)², of the returns and then of the sizes."""
        pairs = (self.returns * other.returns, self.sizes * other.sizes)
        return np.array([(pair**power).sum(axis=1) for pair in pairs for power in (1, 2)])

    def correlations(self, other: "Moves") -> tuple[float, float]:
        def correlation(x: Floats, y: Floats) -> float:
            return float(ratio(np.asarray(np.sum(x * y)), np.sqrt(np.sum(x * x) * np.sum(y * y))))

        return correlation(self.returns, other.returns), correlation(self.sizes, other.sizes)


def strength(products: Floats, days: Flags | None = None) -> float:
    """How surely two series move together, as a z-score that a few large returns cannot inflate."""
    sums, squares, size_sums, size_squares = products if days is None else products[:, days]
    if not (count := np.count_nonzero(squares)):
        return 0.0
    pooled = abs(sums.sum()) / np.sqrt(squares.sum())
    # Stocks and bonds move together in some years and apart in others, so each day also counts alone.
    # The χ² becomes a z-score by Wilson and Hilferty's cube root.
    variance = 2 / (9 * count)
    by_day = (np.cbrt(ratio(sums**2, squares).sum() / count) - 1 + variance) / np.sqrt(variance)
    of_sizes = ratio(size_sums.sum(), np.sqrt(size_squares.sum()))
    return float(np.hypot(max(pooled, by_day), max(float(of_sizes), 0)))
