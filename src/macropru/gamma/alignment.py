"""Check that all series keep the same time. A wrong zone or stamp would silently drive gamma to zero."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, Ids
from macropru.core.errors import InputError, Problem
from macropru.core.prices import ASSUMED, FROM_FILE, Series
from macropru.core.sessions import HOUR, MINUTE, Sessions
from macropru.core.wording import count, listed, warning
from macropru.gamma.estimator import RETURN_MINUTES
from macropru.gamma.grid import spanned
from macropru.gamma.roles import Roles
from macropru.gamma.shifts import Moves, fits_sessions, returns_at, strength, zone_shifts

_DAYS_SAMPLED = 120
_SURE, _SOME = 5.0, 4.0  # z-scores; some fifty shifts are tried for each series
_CLEARLY_BETTER = 1.5
_QUIET = 0.75  # a market's movement in the session, over that in its busiest hours
_LAGS = {1: (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5), 5: (-10, -5, 5, 10)}


@dataclass(frozen=True, eq=False)
class Verdict:
    """A series is late by `lag` minutes, or by the `hours` (on various days) that reading it in `zone` would undo."""

    series: Series
    confirmed: bool
    zone: str = ""
    hours: tuple[float, ...] = ()
    certain: bool = True
    lag: int = 0
    correlations: tuple[float | None, ...] = (None,) * 4

    @property
    def in_words(self) -> str:
        if self.zone:
            sizes = listed([f"{abs(hours):g}" for hours in sorted(self.hours, key=abs)], last="or")
            return f"{sizes} {'hour' if sizes == '1' else 'hours'} {'late' if self.hours[0] > 0 else 'early'}"
        if self.lag:
            return f"{count(abs(self.lag), 'minute')} {'late' if self.lag > 0 else 'early'}"
        return "aligned" if self.confirmed else "cannot tell"


def check_alignment(roles: Roles, sessions: Sessions, notes: list[str]) -> pl.DataFrame:
    """Refuses a shifted series whose zone was only assumed, and warns of any other."""
    usual = next(sessions.by_hours(), sessions)
    market, *others = [one.intraday for one in roles.instruments if one.step and one.intraday]
    first = _judge_market(market, others, usual)
    verdicts = [first, *(_judge(series, market, first.zone, usual) for series in others)]

    problems = []
    for shifted in _alike(verdicts):
        problem = _zone_problem(shifted, everyone=len(shifted) == len(verdicts))
        if shifted[0].certain and shifted[0].series.zone_from == ASSUMED:
            problems.append(problem)
        else:
            notes.append(warning(problem.lines()[0]))
    if problems:
        raise InputError(*problems)
    notes += _on_lags(market, verdicts[1:])
    notes += _on_doubts(roles, verdicts)
    return pl.DataFrame([_row(verdict) for verdict in verdicts], infer_schema_length=None)


def _sample(sessions: Sessions, *every: Series) -> Sessions:
    days = np.flatnonzero(np.logical_and.reduce([spanned(series, sessions) for series in every]))
    return sessions[days[:: -(-len(days) // _DAYS_SAMPLED) or 1]]


def _in_zone(series: Series, zone: str, shift: Ids, certain: bool = True) -> Verdict:
    return Verdict(series, False, zone, tuple(np.unique(shift[shift != 0]) / HOUR), certain)


def _by_sessions(series: Series, sessions: Sessions) -> Verdict:
    days = _sample(sessions, series)
    if len(days) == 0:  # its prices may lie wholly outside the session of their day
        days = sessions[np.abs(sessions.open - series.time[0]) < 16 * HOUR]
    shifts = {"": np.zeros(len(days), dtype=np.int64), **zone_shifts(series, days)}
    zone = next((zone for zone, shift in shifts.items() if fits_sessions(series, days, shift)), None)
    if zone == "":  # a fixed offset is right for most of the year
        wrong = [z for z, shift in shifts.items() if _fits_only_shifted(series, days, shift)]
        zone = next(iter(wrong), "")
    return _in_zone(series, zone, shifts[zone]) if zone else Verdict(series, confirmed=zone == "")


def _fits_only_shifted(series: Series, days: Sessions, shift: Ids) -> bool:
    moved = shift != 0
    if moved.sum() < 2 or not fits_sessions(series, days, shift):
        return False
    return fits_sessions(series, days[moved], shift[moved]) and not fits_sessions(series, days[moved], shift[moved] * 0)


def _judge_market(market: Series, others: list[Series], sessions: Sessions) -> Verdict:
    """By its hours; if it trades around the clock, by a series that does not; else by when it moves most."""
    verdict = _by_sessions(market, sessions)
    if verdict.confirmed or verdict.zone:
        return verdict
    regular = (series for series in others if _by_sessions(series, sessions).confirmed)
    for anchor, _ in zip(regular, range(3), strict=False):
        verdict = replace(_judge(market, anchor, "", sessions), lag=0, correlations=(None,) * 4)
        if verdict.confirmed or verdict.zone:
            return verdict

    if len(days := _sample(sessions, market)) < 3:
        return verdict
    times, shifts = days.grid_times(RETURN_MINUTES), zone_shifts(market, days)
    movement = {zone: np.abs(returns_at(market, times + shift[:, None])).sum() for zone, shift in shifts.items()}
    busiest = max(movement, key=movement.__getitem__)
    if np.abs(returns_at(market, times)).sum() < _QUIET * movement[busiest]:
        return _in_zone(market, busiest, shifts[busiest], certain=False)
    return verdict


def _judge(series: Series, reference: Series, reference_zone: str, sessions: Sessions) -> Verdict:
    """By how it moves with `reference`, read in `reference_zone` if that is given; failing that, by its hours."""
    if len(days := _sample(sessions, series, reference)) == 0:
        return _by_sessions(series, sessions)
    mend = zone_shifts(reference, days)[reference_zone][:, None] if reference_zone else 0

    times = days.grid_times(RETURN_MINUTES)
    fixed, shifts = Moves.of(returns_at(reference, times + mend)), zone_shifts(series, days)
    tried = np.unique([0, *np.concatenate([*shifts.values()])])
    products = np.array([Moves.of(returns_at(series, times + shift)).products(fixed) for shift in tried])

    def under(shift: Ids) -> Floats:
        return products[np.searchsorted(tried, shift), :, np.arange(len(days))].T

    zone = max(shifts, key=lambda zone: strength(under(shifts[zone])))
    moved, as_read = shifts[zone] != 0, under(shifts[zone] * 0)
    if strength(under(shifts[zone]), moved) > max(_SURE, _CLEARLY_BETTER * strength(as_read, moved)):
        return _in_zone(series, zone, shifts[zone])

    step = 1 if max(series.bar, reference.bar) <= MINUTE else RETURN_MINUTES
    times = days.grid_times(step)
    fixed = Moves.of(returns_at(reference, times + mend))
    lagged = {lag: Moves.of(returns_at(series, times + lag * MINUTE)) for lag in (0, *_LAGS[step])}
    scores = {lag: strength(moves.products(fixed)) for lag, moves in lagged.items()}
    correlations = (*(lagged[lag].correlations(fixed)[0] for lag in (-step, 0, step)), lagged[0].correlations(fixed)[1])
    lag = max(scores, key=scores.__getitem__)
    if scores[lag] > max(_SURE, _CLEARLY_BETTER * scores[0]):
        return Verdict(series, True, lag=lag, correlations=correlations)
    verdict = Verdict(series, True) if max(scores[0], strength(as_read)) > _SOME else _by_sessions(series, sessions)
    return replace(verdict, correlations=correlations)


def _alike(verdicts: list[Verdict]) -> list[list[Verdict]]:
    sets = defaultdict(list)
    for verdict in verdicts:
        if verdict.zone:
            sets[verdict.zone, verdict.series.zone, verdict.series.zone_from, verdict.certain].append(verdict)
    return list(sets.values())


def _zone_problem(shifted: list[Verdict], everyone: bool) -> Problem:
    first, symbols = shifted[0], [verdict.series.symbol for verdict in shifted]
    flags = f"--tz {first.zone}" if everyone else " ".join(f"--tz {symbol}={first.zone}" for symbol in symbols[:8])
    flags += " and so on" * (len(symbols) > 8 and not everyone)
    as_read = f"read in {first.series.zone}" if first.series.zone else "read in the zone that the file gives"
    cause = f"{as_read}, the times of {listed(symbols)} look {first.in_words}, which would make gamma meaningless"
    if first.series.zone_from == FROM_FILE:
        return Problem(cause, f"A zone in a file holds over --tz, so correct it there. They fit {first.zone}.")
    mend = f"They fit {first.zone}: give {flags}."
    if first.series.zone_from == ASSUMED and first.certain:
        mend += f" If {first.series.zone} is right after all, say so with --tz."
    return Problem(cause, mend)


def _other_stamp(series: Series, lag: int) -> str:
    """The flag that would make a series earlier by `lag` minutes, if one would."""
    if (series.stamp, lag * MINUTE) in (("start", series.bar), ("end", -series.bar)):
        return f"--stamp {series.symbol}={'end' if lag > 0 else 'start'}"
    return ""


def _on_lags(market: Series, verdicts: list[Verdict]) -> Iterator[str]:
    judged = [verdict for verdict in verdicts if verdict.confirmed]
    for lag, times in Counter(verdict.lag for verdict in judged if verdict.lag).items():
        lagging = [verdict for verdict in judged if verdict.lag == lag]
        own, of_market = [_other_stamp(verdict.series, lag) for verdict in lagging], _other_stamp(market, -lag)
        names, reference, words = listed([v.series.symbol for v in lagging]), market.symbol, lagging[0].in_words
        if of_market and (not all(own) or times > max(len(judged) / 2, 1)):
            names, reference, flags = reference, names, of_market
            words = Verdict(market, True, lag=-lag).in_words
        else:
            flags = " ".join(filter(None, own[:8]))
        mend = f"Give {flags}." if flags else "No --stamp mends that: check the vendor's clock."
        yield warning(f"the times of {names} look {words} against {reference}, which pulls gamma toward zero. {mend}")


def _on_doubts(roles: Roles, verdicts: list[Verdict]) -> Iterator[str]:
    unsure = [v.series for v in verdicts if not (v.confirmed or v.zone) and v.series.zone_from == ASSUMED]
    if unsure:
        symbols = [series.symbol for series in unsure]
        note = (
            f"neither trading hours nor joint moves confirm that the times of {listed(symbols)} are in "
            f"{unsure[0].zone}. A wrong zone drives gamma to zero, so give it: --tz {symbols[0]}=ZONE."
        )
        yield warning(note) if {one.symbol for one in roles.regressors} & set(symbols) else note[0].upper() + note[1:]


def _row(verdict: Verdict) -> dict[str, Any]:
    names = ("correlation_a_step_before", "correlation", "correlation_a_step_after", "size_correlation")
    figures = dict(zip(names, verdict.correlations, strict=True))
    return {"symbol": verdict.series.symbol, "verdict": verdict.in_words, **figures}
