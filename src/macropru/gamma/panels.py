"""The grids of all series, in sets that share their trading hours and step."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from macropru.core.arrays import Flags
from macropru.core.sessions import Sessions
from macropru.core.wording import count, listed, warning
from macropru.gamma.grid import Grid, Reasons, group_grid, price_grid
from macropru.gamma.roles import Instrument, Roles


@dataclass(frozen=True, eq=False)
class Panel:
    sessions: Sessions
    step: int
    regressors: list[Grid]
    firms: list[Grid]

    def faults(self, firm: Grid) -> Reasons:
        """The regressors' faults come first, since they hold for every firm."""
        faults = firm.faults
        for grid in reversed(self.regressors):
            faults = np.where(grid.usable, faults, grid.faults)
        return faults

    def usable(self, firm: Grid) -> Flags:
        usable: Flags = np.logical_and.reduce([grid.usable for grid in (firm, *self.regressors)])
        return usable


def why_no_panels(roles: Roles) -> str:
    """Empty if the market, the Treasury and every factor have bars of five minutes or less."""
    lacking = [one for one in roles.regressors if one.step is None]
    return f"It needs trades, or bars of one or five minutes, and {_frequencies(lacking)}." if lacking else ""


def _frequencies(instruments: list[Instrument]) -> str:
    return listed(
        [
            f"{one.symbol} has {series.frequency if (series := one.intraday or one.daily) else 'no'} prices"
            for one in instruments
        ],
        4,
    )


def panels_of(roles: Roles, sessions: Sessions, min_coverage: float, notes: list[str]) -> list[Panel]:
    """A firm is sampled as finely as its own bars and the regressors' allow."""
    everyone = {one.symbol: one for one in (*roles.firms, *roles.members.values())}
    if coarse := [one for one in everyone.values() if one.step is None]:
        notes.append(warning(f"realized gamma needs bars of one or five minutes, and {_frequencies(coarse)}."))
    left_out = dict.fromkeys((group.name for group in roles.groups), 0)
    panels = [panel for part in sessions.by_hours() for panel in _by_step(roles, part, min_coverage, left_out)]
    for name, days in left_out.items():
        if days:
            notes.append(
                f"The index {name} goes without a member that has a thin or faulty day, {count(days, 'time')}."
            )
    return panels


def _by_step(roles: Roles, sessions: Sessions, min_coverage: float, left_out: dict[str, int]) -> Iterator[Panel]:
    @cache
    def grid(instrument: Instrument, step: int) -> Grid:
        assert instrument.intraday is not None
        return price_grid(instrument.intraday, sessions, step, min_coverage)

    def step_of(*instruments: Instrument) -> int:
        return max(one.step or 0 for one in (*instruments, *roles.regressors))

    for step in (1, 5):
        firms = []
        for group in roles.groups:
            members = {key: roles.members[key] for key in group.keys if roles.members[key].step}
            if members and step_of(*members.values()) == step:
                index, days = group_grid(group, {key: grid(one, step) for key, one in members.items()}, sessions.date)
                firms.append(index)
                left_out[group.name] += days
        firms += [grid(firm, step) for firm in roles.firms if firm.step and step_of(firm) == step]
        if firms:
            yield Panel(sessions, step, [grid(one, step) for one in roles.regressors], firms)
