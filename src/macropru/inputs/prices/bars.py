"""How long a series' bars are, and which end of them its times mark."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Floats, Ids
from macropru.core.series import Series
from macropru.core.sessions import MINUTE, SECOND

_LONG_LENGTHS = [minutes * MINUTE for minutes in (60, 30, 15, 10, 5, 3, 2, 1)]
_LENGTHS = np.array([*_LONG_LENGTHS, *(seconds * SECOND for seconds in (30, 15, 10, 5, 1))])
_BREAK = 50 * MINUTE
_SESSION_EDGE = 30 * MINUTE  # exchanges open and close on the half hour
_NEARLY_ALL = 0.98
_ENOUGH_CHANGES = 30
# Places along a series, as shares of it. An even stride could land on the same minute of every day.
_SAMPLED = np.sort(np.random.default_rng(0).random(1_500))
# Bare prices from 9:30 to 16:00: those of the moment, or the closes of bars with one too many at the end.
BOTH_ENDS = "both ends"


@dataclass(frozen=True, eq=False)
class Pattern:
    """What a series' times show, in counts that add up over the pieces of a file.

    gaps, divided  how many gaps between times are not zero, and how many of them each of `_LENGTHS` divides
    runs           the first and last time of each stretch with no long break
    changes        of price from one minute to the next, by the minute's place among five
    """

    rows: int
    gaps: int
    divided: Ids
    runs: Ids
    changes: Ids
    has_opens: bool
    level: float
    usual_move: float

    @property
    def has_repeats(self) -> bool:
        return self.gaps < self.rows - 1


def pattern_of(series: Series) -> Pattern:
    time, close = series.time, series.close
    gaps = np.diff(time)
    commonest = int(gaps[len(gaps) // 2]) if len(gaps) else 0  # as a rule, so that few are left to divide
    places = np.flatnonzero(gaps != commonest)
    sizes, counts = np.unique(gaps[places], return_counts=True)
    sizes, counts = np.append(sizes, commonest), np.append(counts, len(gaps) - len(places))
    counts[sizes == 0] = 0
    breaks = np.flatnonzero(gaps >= _BREAK) if commonest >= _BREAK else places[gaps[places] >= _BREAK]

    steps = np.arange(len(gaps)) if len(gaps) < 3 * len(_SAMPLED) else (_SAMPLED * len(gaps)).astype(np.intp)
    before, after = close[steps], close[steps + 1]
    changed = before != after
    usable = changed & (before > 0) & (after > 0)
    return Pattern(
        len(time),
        int(counts.sum()),
        counts @ (sizes[:, None] % _LENGTHS == 0),
        np.column_stack([time[np.append(0, breaks + 1)], time[np.append(breaks, -1)]]),
        np.bincount(time[steps + 1][changed & (gaps[steps] == MINUTE)] // MINUTE % 5, minlength=5),
        series.open is not None,
        _middle(close[np.append(steps, -1)]),
        _middle(np.abs(np.log(after[usable]) - np.log(before[usable]))),
    )


def _middle(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2]) if len(values) else 0.0


def together(patterns: Sequence[Pattern]) -> Pattern:
    if len(patterns) == 1:
        return patterns[0]
    runs = np.concatenate([own.runs for own in patterns])
    runs = runs[np.argsort(runs[:, 0], kind="stable")]
    reached = np.maximum.accumulate(runs[:, 1])
    breaks = np.flatnonzero(runs[1:, 0] - reached[:-1] >= _BREAK)
    rows = np.array([own.rows for own in patterns])

    def median(values: list[float]) -> float:
        return float(np.quantile(values, 0.5, weights=rows, method="inverted_cdf"))

    return Pattern(
        int(rows.sum()),
        sum(own.gaps for own in patterns),
        np.sum([own.divided for own in patterns], axis=0),
        np.column_stack([runs[np.append(0, breaks + 1), 0], reached[np.append(breaks, -1)]]),
        np.sum([own.changes for own in patterns], axis=0),
        any(own.has_opens for own in patterns),
        median([own.level for own in patterns]),
        median([own.usual_move for own in patterns]),
    )


def bar_length(pattern: Pattern) -> int:
    """The longest length that divides nearly every gap between times. Zero means trades."""
    if pattern.gaps == 0:
        return MINUTE
    fits = (pattern.divided >= _NEARLY_ALL * pattern.gaps) & ((_LENGTHS >= MINUTE) | pattern.has_opens)
    return int(_LENGTHS[fits][0]) if fits.any() else 0


def shown_stamp(pattern: Pattern) -> str:
    """What the first and last bars of most sessions show: "start", "end", `BOTH_ENDS`, or nothing.

    Bars from 9:30 to 15:59 are stamped at their start, and from 9:31 to 16:00 at their end.
    """
    if not 0 < (bar := bar_length(pattern)) < _SESSION_EDGE:
        return ""
    first, last = (pattern.runs % _SESSION_EDGE).T
    days = {
        "start": np.sum((first == 0) & (last == _SESSION_EDGE - bar)),
        "end": np.sum((first == bar) & (last == 0)),
        BOTH_ENDS: 0 if pattern.has_opens else np.sum((first == 0) & (last == 0)),
    }
    _, second, best = sorted(days, key=days.__getitem__)
    return best if days[best] >= max(2 * days[second], len(first) / 4) else ""


def changes_every_fifth_minute(pattern: Pattern) -> bool:
    """Whether one-minute rows only repeat the prices of five-minute bars."""
    changes = pattern.changes.sum()
    return bool(changes > _ENOUGH_CHANGES and pattern.changes.max() >= _NEARLY_ALL * changes)
