"""The gammas that daily returns give, for each firm that has enough of them."""

from collections.abc import Callable

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.core.wording import count, listed, warning
from macropru.gamma import dcc
from macropru.gamma.closes import DailyReturns
from macropru.gamma.parts import Parts
from macropru.gamma.realized import as_dates
from macropru.gamma.rolling import Windows, identified, rolling_gamma

LEAST_DAYS_TO_RANK = 60


def _for_each_firm(
    name: str, returns: DailyReturns, least: int, table_of: Callable[[str], pl.DataFrame | None], parts: Parts
) -> None:
    lengths = {firm: len(returns.of(firm)[0]) for firm in returns.firms}
    if not (enough := [firm for firm, length in lengths.items() if length >= least]):
        parts.leave_out(name, f"It needs {least} daily returns, and the prices give {max(lengths.values())}.")
        return
    if short := [firm for firm in lengths if firm not in enough]:
        parts.notes.append(f"The {name} table goes without {listed(short)}, for want of {least} daily returns.")
    tables = [
        table.select("date", pl.lit(firm).alias("firm"), pl.exclude("date"))
        for firm in enough
        if (table := table_of(firm)) is not None and table.height
    ]
    if tables:
        parts.tables[name] = pl.concat(tables)
    else:
        parts.leave_out(name, "No firm's returns could be fitted; the warnings say why.")


def add_rolling(returns: DailyReturns, window: int, level: float, parts: Parts) -> None:
    shared: dict[bytes, Windows] = {}

    def table_of(firm: str) -> pl.DataFrame:
        dates, own, regressors = returns.of(firm)
        if (key := dates.tobytes()) not in shared:
            shared[key] = Windows.of(regressors, window)
        table = rolling_gamma(dates, own, shared[key], level)
        if lost := len(dates) - window + 1 - table.height:
            text = f"rolling gamma of {firm} skips {count(lost, 'window')} with a constant or collinear regressor."
            parts.notes.append(warning(text))
        return table

    _for_each_firm("rolling", returns, window, table_of, parts)


def add_dcc(returns: DailyReturns, parts: Parts) -> None:
    fitted: dict[bytes, tuple[Floats, Floats]] = {}  # firms with the same dates share the regressors' fits

    def garch(series: Floats) -> tuple[Floats, Floats]:
        if (key := series.tobytes()) not in fitted:
            fitted[key] = dcc.garch(series)
        return fitted[key]

    def table_of(firm: str) -> pl.DataFrame | None:
        dates, own, regressors = returns.of(firm)
        series = np.column_stack([own, regressors[:, 0], regressors[:, -1]])
        cause = "its returns, the market's and the Treasury's are constant or collinear"
        if identified(series, len(series)).all():
            try:
                fit = dcc.fit_dcc([garch(column) for column in series.T])
                return pl.DataFrame({"date": as_dates(dates), **dcc.conditional_gammas(fit.covariances)})
            except (dcc.NotConvergedError, np.linalg.LinAlgError):
                cause = "the fit did not converge"
        parts.notes.append(warning(f"{firm} has no DCC gamma: {cause}."))
        return None

    _for_each_firm("dcc", returns, dcc.LEAST_DAYS, table_of, parts)


def latest_windows(returns: DailyReturns, window: int, level: float) -> pl.DataFrame | None:
    """Each firm's OLS gamma on its last `window` returns, or all that it has: the ranking when there are no bars."""
    rows = []
    for firm in returns.firms:
        dates, own, regressors = returns.of(firm)
        if len(dates) >= min(LEAST_DAYS_TO_RANK, window):
            last = rolling_gamma(
                dates[-window:], own[-window:], Windows.of(regressors[-window:], min(len(dates), window)), level
            )
            rows.append(
                last.select(pl.lit(firm).alias("firm"), pl.col("n").alias("days"), "gamma", "lower", "upper", "beta")
            )
    return table if rows and (table := pl.concat(rows)).height else None
