"""How long a series' bars are, and which end of them its times mark."""

import numpy as np

from macropru.core.arrays import Ids
from macropru.core.sessions import MINUTE, SECOND

_LENGTHS = [minutes * MINUTE for minutes in (60, 30, 15, 10, 5, 3, 2, 1)]
_SHORT_LENGTHS = [seconds * SECOND for seconds in (30, 15, 10, 5, 1)]
_BREAK = 50 * MINUTE
_SESSION_EDGE = 30 * MINUTE  # exchanges open and close on the half hour
_NEARLY_ALL = 0.98


def bar_length(times: Ids, has_opens: bool) -> int:
    """The longest length that divides nearly every gap between sorted times. Zero means trades."""
    gaps = np.diff(times)
    gaps = gaps[gaps > 0]
    if len(gaps) == 0:
        return MINUTE
    lengths = _LENGTHS + (_SHORT_LENGTHS if has_opens else [])
    return next((length for length in lengths if np.mean(gaps % length == 0) >= _NEARLY_ALL), 0)


def shown_stamp(times: Ids, bar: int, has_opens: bool) -> str:
    """What the first and last bars of most sessions show: "start", "end", or nothing.

    Bars from 9:30 to 15:59 are stamped at their start, and from 9:31 to 16:00 at their end. Bare prices from
    9:30 to 16:00 are those of the moment, which is the end of a bar.
    """
    if bar >= _SESSION_EDGE:
        return ""
    breaks = np.flatnonzero(np.diff(times) >= _BREAK)
    first, last = times[np.append(0, breaks + 1)] % _SESSION_EDGE, times[np.append(breaks, -1)] % _SESSION_EDGE
    opens_on_edge, closes_on_edge = first == 0, last == 0
    start = np.sum(opens_on_edge & (last == _SESSION_EDGE - bar))
    end = np.sum(closes_on_edge & ((first == bar) | (opens_on_edge & (first != last + bar) & (not has_opens))))
    if max(start, end) < max(2 * min(start, end), len(first) / 4):
        return ""
    return "start" if start > end else "end"
