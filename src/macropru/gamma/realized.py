"""Each firm's gamma on each day, and the days that have none."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, Ids
from macropru.core.prices import local_dates
from macropru.core.sessions import Sessions
from macropru.gamma.block_choice import block_size, tally, votes
from macropru.gamma.estimator import RETURN_MINUTES, estimate, five_minute_returns, residual_count
from macropru.gamma.grid import Grid, spanned
from macropru.gamma.panels import Panel
from macropru.gamma.roles import Roles

_ROUNDING = 1e-9  # a firm that is an exact mix of the regressors has an interval of rounding errors


def excludes_zero(lower: str, upper: str) -> pl.Expr:
    return (pl.col(lower) > _ROUNDING) | (pl.col(upper) < -_ROUNDING)


def as_dates(days: Ids) -> pl.Series:
    return pl.Series("date", days).cast(pl.Date)


def block_votes(panels: list[Panel], names: Collection[str] | None, level: float) -> pl.DataFrame:
    """The paper's Table 3, for the named firms or for all."""
    parts = []
    for panel in panels:
        if firms := [grid for grid in panel.firms if names is None or grid.name in names]:
            regressors, usable = [g.log_prices for g in panel.regressors], np.array([panel.usable(g) for g in firms])
            parts.append(votes(regressors, {grid.name: grid.log_prices for grid in firms}, usable, panel.step, level))
    return tally(parts)


def daily_rows(panel: Panel, blocks: Mapping[str, float], level: float) -> Iterator[pl.DataFrame]:
    """A row for each firm and listed day. `reason` is empty where the day was estimated."""
    regressors = [grid.log_prices for grid in panel.regressors]
    n, by_size = residual_count(regressors[0].shape[1], panel.step), defaultdict(list)
    for grid in panel.firms:
        by_size[block_size(blocks[grid.name], n, len(regressors))].append(grid)

    names = ", ".join(grid.name for grid in panel.regressors)
    treasury_volatility = _volatility(panel.regressors[-1], panel.step)
    for size, firms in by_size.items():
        estimates = estimate(regressors, [grid.log_prices for grid in firms], panel.step, size, level)
        for place, grid in enumerate(firms):
            coefficients, paper = estimates.coefficients[place], estimates.subsample_half_width[place]
            gamma, default, faults = coefficients[:, -1], estimates.half_width[place], panel.faults(grid)
            reason = np.select(
                [faults != "", estimates.collinear, ~np.isfinite(paper + default)],
                [
                    faults,
                    f"collinear series: {names} move as one",
                    f"flat prices: one of {names} stands still for too long",
                ],
                "",
            )
            yield (
                pl.DataFrame(
                    {
                        "date": as_dates(panel.sessions.date),
                        "firm": grid.name,
                        "n": n,
                        "beta": coefficients[:, 0],
                        "gamma": gamma,
                        "lower": gamma - default,
                        "upper": gamma + default,
                        "significant": False,
                        "subsample_lower": gamma - paper,
                        "subsample_upper": gamma + paper,
                        "treasury_volatility": treasury_volatility,
                        "volatility": _volatility(grid, panel.step),
                        "block": size,
                        **{f"beta_{g.name}": coefficients[:, k] for k, g in enumerate(panel.regressors[1:-1], 1)},
                        "session": panel.sessions.number,
                        "reason": pl.Series(reason.tolist(), dtype=pl.String),
                    }
                )
                .with_columns(significant=excludes_zero("lower", "upper"))
                .filter(grid.listed)
            )


def _volatility(grid: Grid, step: int) -> Floats:
    """The day's realized volatility. Overlapping returns cover each minute five times."""
    returns = five_minute_returns(grid.log_prices, step)
    volatility: Floats = np.sqrt(np.vecdot(returns, returns) * step / RETURN_MINUTES)
    return volatility


def days_off(roles: Roles, sessions: Sessions) -> Iterator[pl.DataFrame]:
    """date, firm and reason for half days, and for days with prices and no session."""
    half_days = sessions[sessions.shortened]

    def rows(dates: pl.Series, firm: str, reason: str) -> pl.DataFrame:
        return dates.to_frame().with_columns(firm=pl.lit(firm), reason=pl.lit(reason))

    half_day = f"half day: {sessions.exchange} had short hours"
    for group in roles.groups:
        series = {key: series for key in group.keys if (series := roles.members[key].intraday)}
        listed = np.zeros(len(half_days), dtype=bool)
        for key, one in series.items():
            listed |= spanned(one, half_days) & group.is_member(key, half_days.date)
        yield rows(as_dates(half_days.date[listed]), group.name, half_day)
    for firm in roles.firms:
        if firm.step and firm.intraday:
            yield rows(as_dates(half_days.date[spanned(firm.intraday, half_days)]), firm.symbol, half_day)
            dates = local_dates(firm.intraday, sessions, firm.intraday.time - 1).unique()
            closed = dates.filter(~dates.is_in(as_dates(sessions.date).implode()))
            yield rows(closed, firm.symbol, f"no session: {sessions.exchange} was closed")
