"""Summary statistics: the paper's Tables 2 and 6."""

from collections import defaultdict
from typing import Any

import numpy as np
import polars as pl

from macropru.gamma.conditions import CREDIT_SPREAD, FUNDING_COST, TERM_PREMIUM
from macropru.gamma.estimator import five_minute_returns
from macropru.gamma.panels import Panel
from macropru.gamma.realized import as_dates


def _described(values: pl.Series) -> dict[str, Any]:
    quartiles = {name: values.quantile(share, "linear") for name, share in (("p25", 0.25), ("p75", 0.75))}
    return {"mean": values.mean(), "median": values.median(), "std": values.std(), **quartiles}


def return_table(panels: list[Panel]) -> pl.DataFrame:
    """Five-minute returns before the filter, on each series' usable days. Kurtosis is 3 for a normal."""
    by_series = defaultdict(list)
    for panel in panels:
        for grid in (*panel.regressors, *panel.firms):
            if grid.usable.any():
                by_series[grid.name, panel.step].append((grid, panel.sessions))
    rows = []
    for (name, step), parts in by_series.items():
        dates = as_dates(np.concatenate([sessions.date[grid.usable] for grid, sessions in parts]))
        returns = pl.concat(pl.Series(five_minute_returns(g.log_prices[g.usable], step).ravel()) for g, _ in parts)
        counts = {"days": len(dates), "observations": len(returns), "zeros": (returns == 0).sum()}
        counts["coverage"] = np.concatenate([grid.coverage[grid.usable] for grid, _ in parts]).mean()
        shape = {"skewness": returns.skew(), "kurtosis": returns.kurtosis(fisher=False)}
        rows.append({"series": name, "step": step, "first_date": dates.min(), **counts, **_described(returns), **shape})
    return pl.DataFrame(rows)


def variable_table(days: pl.DataFrame) -> pl.DataFrame:
    """`days` is the drivers' table, with or without the market's conditions."""
    columns = {
        (firm, name): own[name].cast(pl.Float64)
        for (firm,), own in days.partition_by("firm", as_dict=True, maintain_order=True).items()
        for name in ("gamma", "significant", "volatility")
    }
    by_date = days.unique("date", keep="first", maintain_order=True)
    shared = (TERM_PREMIUM, CREDIT_SPREAD, FUNDING_COST, "treasury_volatility")
    columns |= {(None, name): by_date[name] for name in shared if name in by_date}
    return pl.DataFrame(
        [
            {"firm": firm, "variable": name, "observations": values.count(), **_described(values)}
            for (firm, name), values in columns.items()
            if values.count()
        ],
        infer_schema_length=None,
    )
