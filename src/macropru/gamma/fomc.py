"""Whether gamma differs on FOMC days, when rates are volatile: the paired test of the paper's Table 5."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.gamma.parts import Parts

LEVEL, DRAWS, PAIRS_A_DRAW = 0.99, 10_000, 15
LEAST_PAIRS = 20


def half_widths(differences: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """The paper's c / √n, from draws of b pairs without replacement; and the same over √(1 − b / n).

    The mean of b of the n pairs stays closer to the mean of all than a new sample would, by that factor.
    """
    n = len(differences)
    means = rng.permuted(np.tile(differences, (DRAWS, 1)), axis=1)[:, :PAIRS_A_DRAW].mean(axis=1)
    distance = float(np.quantile(np.abs(means - differences.mean()), LEVEL, method="inverted_cdf"))
    paper = distance * math.sqrt(PAIRS_A_DRAW / n)
    return paper, paper / math.sqrt(1 - PAIRS_A_DRAW / n)


def add_fomc_test(daily: pl.DataFrame, treasury: str, meetings: Sequence[dt.date], seed: int, parts: Parts) -> None:
    if not meetings:
        parts.leave_out("fomc", "The market data has no file of FOMC dates.")
        return
    gammas = daily.select("firm", "date", "session", variable=pl.lit("gamma"), value="gamma")
    volatility = daily.unique("date", keep="first", maintain_order=True).select(
        pl.lit(treasury).alias("firm"), "date", "session", variable=pl.lit("volatility"), value="treasury_volatility"
    )
    values = pl.concat([gammas, volatility.sort("date")])
    on_meetings = values.filter(pl.col("date").is_in(list(meetings)))
    earlier = {"one day before": pl.col("session") + 1, "one week before": pl.col("date") + dt.timedelta(7)}

    rows, most = [], 0
    for against, moved in earlier.items():
        keys = ["firm", "variable", moved.meta.output_name()]
        pairs = on_meetings.join(values.with_columns(moved), on=keys, maintain_order="left")
        for (firm, variable), own in pairs.partition_by("firm", "variable", as_dict=True, maintain_order=True).items():
            differences, most = (own["value"] - own["value_right"]).to_numpy(), max(most, own.height)
            if own.height < LEAST_PAIRS:
                continue
            mean, (paper, corrected) = float(differences.mean()), half_widths(differences, np.random.default_rng(seed))
            rows.append(
                {
                    "firm": firm,
                    "variable": variable,
                    "against": against,
                    "pairs": own.height,
                    "difference": mean,
                    "lower": mean - corrected,
                    "upper": mean + corrected,
                    "significant": abs(mean) > corrected,
                    "subsample_lower": mean - paper,
                    "subsample_upper": mean + paper,
                }
            )
    if rows:
        parts.tables["fomc"] = pl.DataFrame(rows)
    else:
        parts.leave_out(
            "fomc", f"It needs {LEAST_PAIRS} scheduled FOMC days with an earlier day to pair, and has {most}."
        )
