"""The projection's distributions, and the chance that margin outruns collateral."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.margin.book import ALL
from macropru.margin.history import VARIABLES
from macropru.margin.path_curves import funds_rate
from macropru.margin.projection import Projected, Projector

PERCENTILES = (1, 5, 10, 50, 90, 95, 99)


def distribution(values: Floats) -> dict[str, Any]:
    """Of quarters × paths: each quarter's mean, its simulation error and its percentiles."""
    ordered, paths = np.sort(values, axis=1), values.shape[1]
    constant = ordered[:, 0] == ordered[:, -1]
    figures = {
        "quarter": np.arange(len(values)),
        "mean": np.where(constant, ordered[:, 0], values.mean(axis=1)),
        "simulation_error": np.where(constant, 0, values.std(axis=1, ddof=1) / np.sqrt(paths)),
    }
    for percentile in PERCENTILES:
        below, between = divmod((paths - 1) * percentile / 100, 1)
        low, high = ordered[:, int(below)], ordered[:, int(below) + 1]
        figures[f"p{percentile}"] = low + between * (high - low)
    return figures


def rate_table(paths: Floats, funds_multiple: float, dates: pl.Series) -> pl.DataFrame:
    series = {
        "funds_rate": funds_rate(paths, funds_multiple),
        **dict(zip(VARIABLES, paths.transpose(2, 0, 1), strict=True)),
    }
    parts = (pl.DataFrame({"variable": name, **distribution(values.T)}) for name, values in series.items())
    return pl.concat(part.insert_column(2, dates) for part in parts)


@dataclass(frozen=True, eq=False)
class Outlook:
    """`today` has a row an institution. `cost_of_cash` is (1 + Q) × paths. `collateral` ends with all together."""

    projector: Projector
    today: pl.DataFrame
    cost_of_cash: Floats
    collateral: pl.DataFrame | None

    def tables(self, policies: tuple[str, ...]) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The projection; and each institution's peak need under each policy."""
        parts, needs = [], []
        for policy in policies:
            for place, (name, own) in enumerate(self._with_today_and_total(policy)):
                measures = {
                    "initial_margin": own.initial_margin,
                    "variation_margin": own.variation_margin,
                    "cost": own.variation_margin * self.cost_of_cash,
                    "liquidity_buffer": own.liquidity_buffer,
                }
                labels = {"institution": name, "policy": policy}
                parts += [pl.DataFrame({**labels, "measure": m, **distribution(v)}) for m, v in measures.items()]
                needs.append(labels | self._need(own, place))
        return pl.concat(parts).select(
            "institution", "policy", "quarter", pl.exclude("institution", "policy", "quarter")
        ), pl.DataFrame(needs, infer_schema_length=None)

    def _with_today_and_total(self, policy: str) -> Iterator[tuple[str, Projected]]:
        total = np.zeros((4, *self.cost_of_cash.shape))
        for now, later in zip(self.today.iter_rows(named=True), self.projector.project(policy), strict=True):
            own = np.array([np.insert(getattr(later, m.name), 0, now[m.name], axis=0) for m in fields(Projected)])
            total += own
            yield now["institution"], Projected(*own)
        yield ALL, Projected(*total)

    def _need(self, own: Projected, place: int) -> dict[str, float]:
        """Need is initial margin plus the variation margin posted, at its highest on a path."""
        peak = (own.initial_margin + own.posted_margin).max(axis=0)
        figures = {"mean_peak": peak.mean(), "peak_p99": np.quantile(peak, 0.99)}
        if self.collateral is not None and self.collateral["capacity"][place] is not None:
            capacity, narrow = self.collateral.select("capacity", "cash_and_treasuries").row(place)
            figures |= {
                "chance_over_capacity": (peak > capacity).mean(),
                "chance_over_cash_and_treasuries": (peak > narrow).mean(),
                "chance_initial_over_capacity": (own.initial_margin.max(axis=0) > capacity).mean(),
            }
        return {name: float(value) for name, value in figures.items()}
