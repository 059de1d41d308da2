"""Summary statistics: the paper's Tables 2 and 6."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, Ids, ratio
from macropru.core.dates import date_of
from macropru.gamma.conditions import CREDIT_SPREAD, FUNDING_COST, TERM_PREMIUM
from macropru.gamma.estimator import RETURN_MINUTES
from macropru.gamma.panels import Panel


def _described(values: pl.Series) -> dict[str, Any]:
    quartiles = {name: values.quantile(share, "linear") for name, share in (("p25", 0.25), ("p75", 0.75))}
    return {"mean": values.mean(), "median": values.median(), "std": values.std(), **quartiles}


@dataclass(frozen=True, eq=False)
class Returns:
    """A series' five-minute returns on its usable days in a panel. `sample` has some or all of them."""

    first_date: int
    totals: Floats  # days, observations, coverage and the `SUMS`
    sample: Floats


@lru_cache(maxsize=4)
def _every(stride: int, days: int, returns: int) -> tuple[Ids, Ids]:
    return np.divmod(np.arange(0, days * returns, stride), returns)


def returns_in(panel: Panel, stride: int) -> dict[tuple[str, int, int], Returns]:
    """By series, step and the panel's first day. The sample has every `stride`-th return."""
    found, lag = {}, RETURN_MINUTES // panel.step
    for grid in (*panel.regressors, *panel.firms):
        if len(days := np.flatnonzero(grid.usable)):
            points = grid.log_prices.shape[1]
            day, place = _every(stride, len(days), points - lag)
            at, logs = (days * points).take(day) + place, grid.log_prices.ravel()
            sums = [own[days].sum() for own in (grid.coverage, *grid.sums.values())]
            found[grid.name, panel.step, int(panel.sessions.date[0])] = Returns(
                int(panel.sessions.date[days[0]]),
                np.array([len(days), len(days) * (points - lag), *sums]),
                logs[lag:].take(at) - logs.take(at),
            )
    return found


def return_table(found: Mapping[tuple[str, int, int], Returns], names: Sequence[str]) -> pl.DataFrame:
    """Five-minute returns before the filter, on each series' usable days. Kurtosis is 3 for a normal."""
    by_series, order = defaultdict(list), {name: place for place, name in enumerate(names)}
    for (name, step, _), own in found.items():
        by_series[name, step].append(own)
    rows = []
    for name, step in sorted(by_series, key=lambda key: (key[1], order[key[0]])):
        parts = by_series[name, step]
        days, count, coverage, zeros, *sums = np.sum([own.totals for own in parts], axis=0)
        mean, second, third, fourth = np.array(sums) / count
        variance = second - mean**2
        sample = np.sort(np.concatenate([own.sample for own in parts]))  # quicker than np.quantile's selection
        p25, median, p75 = np.interp(np.array([0.25, 0.5, 0.75]) * (len(sample) - 1), np.arange(len(sample)), sample)
        rows.append(
            {
                "series": name,
                "step": step,
                "first_date": date_of(min(own.first_date for own in parts)),
                "days": int(days),
                "observations": int(count),
                "zeros": int(zeros),
                "coverage": coverage / days,
                "mean": mean,
                "median": median,
                "std": np.sqrt(variance * count / (count - 1)),
                "p25": p25,
                "p75": p75,
                "skewness": ratio(third - 3 * mean * second + 2 * mean**3, variance**1.5).item(),
                "kurtosis": ratio(fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4, variance**2).item(),
            }
        )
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
