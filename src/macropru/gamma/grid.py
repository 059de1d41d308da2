"""Log prices at every step of each session, and the days on which they are too few to use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from macropru.core.arrays import Flags, Floats, Ids, ratio
from macropru.core.prices import Series
from macropru.core.sessions import Sessions
from macropru.gamma.groups import Group, log_index

LONGEST_GAP = 60  # minutes
LONGEST_STANDSTILL = 120  # minutes
LEAST_VOLATILITY, LEAST_SHARE_OF_USUAL = 5e-7, 0.05  # of one step's returns; an interpolated day has next to none
LEAST_MOVES = 0.1  # the share of steps in which a price must change
LARGEST_MOVE = 0.5  # in one step, in logs

Reasons = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Grid:
    """`log_prices` is days × points. `faults` says why a day cannot be used, and is empty where it can.

    `listed` marks the days from a series' first price to its last, which are the ones to account for.
    `coverage` is the share of each day's steps that have a new price.
    """

    name: str
    log_prices: Floats
    faults: Reasons
    listed: Flags
    coverage: Floats

    @property
    def usable(self) -> Flags:
        return np.asarray(self.faults == "", dtype=bool)


def spanned(series: Series, sessions: Sessions) -> Flags:
    inside: Flags = (sessions.close > series.time[0]) & (sessions.open < series.time[-1])
    return inside


def price_grid(series: Series, sessions: Sessions, step: int, min_coverage: float) -> Grid:
    """A missing step takes the day's previous price, and those before the first take the opening price."""
    times = sessions.grid_times(step)
    latest = np.searchsorted(series.time, times, side="right") - 1
    opening = _opening_prices(series, latest[:, 0], sessions.open)
    log_prices = np.where(latest > latest[:, :1], series.close[latest], opening[:, None])
    priced = np.diff(latest) > 0
    faults = _faults(series.symbol, priced, np.diff(log_prices), step, min_coverage)
    return Grid(series.symbol, log_prices, faults, spanned(series, sessions), priced.mean(axis=1))


def _opening_prices(series: Series, at_open: Ids, opens: Ids) -> Floats:
    """The open of the bar that starts the session; else a price stamped at the opening; else the first that follows."""
    first = np.minimum(at_open + 1, len(series.time) - 1)
    first_open = np.full(len(first), np.nan) if series.open is None else series.open[first]
    has_open = ~np.isnan(first_open)
    starts_session = has_open & (series.time[first] - series.bar <= opens)
    stamped = ~starts_session & (at_open >= 0) & (series.time[at_open] == opens)
    return np.select([stamped, has_open], [series.close[at_open], first_open], series.close[first])


def _longest_wait(events: Flags) -> Ids:
    place = np.arange(1, events.shape[1] + 1)
    steps: Ids = (place - np.maximum.accumulate(place * events, axis=1)).max(axis=1)
    return steps


def _faults(name: str, priced: Flags, moves: Floats, step: int, min_coverage: float) -> Reasons:
    days, steps = priced.shape
    bars, changes, largest = priced.sum(axis=1), np.count_nonzero(moves, axis=1), np.abs(moves).max(axis=1)
    gap, standstill, volatility = step * _longest_wait(priced), step * _longest_wait(moves != 0), moves.std(axis=1)
    usual = np.median(volatility[changes > 0]) if changes.any() else 0.0
    checks = {
        "no prices: {name} has none in the session": bars == 0,
        "thin day: {name} has too few bars, {bars} of {steps}": bars < min_coverage * steps,
        "thin day: {name} has no bars for {gap} minutes": gap > LONGEST_GAP,
        "constant price: {name} does not move": changes == 0,
        "nearly constant price: {name} moves in {changes} of {steps} bars": changes < LEAST_MOVES * steps,
        "nearly constant price: the returns of {name} hardly vary": volatility
        < max(LEAST_VOLATILITY, LEAST_SHARE_OF_USUAL * usual),
        "stale price: {name} stands still for {standstill} minutes": standstill > LONGEST_STANDSTILL,
        "price jump: {name} moves by a factor of {factor:.3g} in one bar": largest > LARGEST_MOVE,
    }
    figures = {"bars": bars, "gap": gap, "changes": changes, "standstill": standstill, "factor": np.exp(largest)}
    faults: Reasons = np.full(days, "", dtype=object)
    for text, failed in reversed(checks.items()):
        for day in np.flatnonzero(failed):
            faults[day] = text.format(name=name, steps=steps, **{key: figures[key][day] for key in figures})
    return faults


def group_grid(group: Group, members: dict[str, Grid], dates: Ids) -> tuple[Grid, int]:
    """The index of the members that have a usable day, and the number of members' days that it goes without."""
    weights = {key: group.weights(key, dates) for key in members}
    log_prices, has_member = log_index(
        (weights[key] * grid.usable, grid.log_prices - grid.log_prices[:, :1]) for key, grid in members.items()
    )
    listed = np.any([grid.listed & group.is_member(key, dates) for key, grid in members.items()], axis=0)
    left_out = sum(
        np.sum((weights[key] > 0) & grid.listed & ~grid.usable & has_member) for key, grid in members.items()
    )
    cause = "no members: none has both a usable day and a weight"
    used = np.array([weights[key] * grid.usable for key, grid in members.items()])
    coverage = ratio((used * [grid.coverage for grid in members.values()]).sum(axis=0), used.sum(axis=0))
    return Grid(group.name, log_prices, np.where(has_member, "", cause).astype(object), listed, coverage), int(left_out)
