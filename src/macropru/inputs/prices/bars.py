"""How long a series' bars are, and which end of them its times mark."""

import numpy as np

from macropru.core.arrays import Floats, Ids
from macropru.core.sessions import MINUTE, SECOND

_LENGTHS = [minutes * MINUTE for minutes in (60, 30, 15, 10, 5, 3, 2, 1)]
_SHORT_LENGTHS = [seconds * SECOND for seconds in (30, 15, 10, 5, 1)]
_BREAK = 50 * MINUTE
_SESSION_EDGE = 30 * MINUTE  # exchanges open and close on the half hour
_NEARLY_ALL = 0.98
_ENOUGH_CHANGES = 30
# Bare prices from 9:30 to 16:00: those of the moment, or the closes of bars with one too many at the end.
BOTH_ENDS = "both ends"


def bar_length(times: Ids, has_opens: bool) -> int:
    """The longest length that divides nearly every gap between sorted times. Zero means trades."""
    gaps = np.diff(times)
    gaps = gaps[gaps > 0]
    if len(gaps) == 0:
        return MINUTE
    lengths = _LENGTHS + (_SHORT_LENGTHS if has_opens else [])
    return next((length for length in lengths if np.mean(gaps % length == 0) >= _NEARLY_ALL), 0)


def shown_stamp(times: Ids, bar: int, has_opens: bool) -> str:
    """What the first and last bars of most sessions show: "start", "end", `BOTH_ENDS`, or nothing.

    Bars from 9:30 to 15:59 are stamped at their start, and from 9:31 to 16:00 at their end.
    """
    if bar >= _SESSION_EDGE:
        return ""
    breaks = np.flatnonzero(np.diff(times) >= _BREAK)
    first, last = times[np.append(0, breaks + 1)] % _SESSION_EDGE, times[np.append(breaks, -1)] % _SESSION_EDGE
    days = {
        "start": np.sum((first == 0) & (last == _SESSION_EDGE - bar)),
        "end": np.sum((first == bar) & (last == 0)),
        BOTH_ENDS: 0 if has_opens else np.sum((first == 0) & (last == 0)),
    }
    _, second, best = sorted(days, key=days.__getitem__)
    return best if days[best] >= max(2 * days[second], len(first) / 4) else ""


def changes_every_fifth_minute(times: Ids, prices: Floats) -> bool:
    """Whether one-minute rows only repeat the prices of five-minute bars."""
    minutes = times[1:][(np.diff(prices) != 0) & (np.diff(times) == MINUTE)] // MINUTE % 5
    return len(minutes) > _ENOUGH_CHANGES and bool(np.bincount(minutes).max() >= _NEARLY_ALL * len(minutes))
