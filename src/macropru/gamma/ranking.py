"""Firms in order of exposure, and the figures that lead a result."""

from typing import Any

import polars as pl

from macropru.core.arrays import Ids
from macropru.gamma.assumptions import Assumptions
from macropru.gamma.duration import duration_on
from macropru.gamma.parts import Parts
from macropru.gamma.realized import excludes_zero
from macropru.gamma.roles import Roles

MOST_FEATURED = 4
_RISE = 0.01


def add_ranking(estimates: pl.DataFrame, dates: Ids, roles: Roles, assumptions: Assumptions, parts: Parts) -> None:
    parts.duration = duration_on(dates, roles.treasury.symbol, roles.treasury_yields, assumptions.treasury_duration)
    parts.tables["firms"] = _ranked(estimates, roles, parts.duration.years)


def _ranked(estimates: pl.DataFrame, roles: Roles, duration: float) -> pl.DataFrame:
    """By the size of gamma. A rise in rates returns −D Δy on the Treasury, and gamma times that on the firm."""
    is_group = pl.col("firm").is_in([group.name for group in roles.groups])
    table = estimates.select(
        "firm",
        pl.when(is_group).then(pl.lit("group")).otherwise(pl.lit("firm")).alias("kind"),
        "days",
        "gamma",
        "lower",
        "upper",
        excludes_zero("lower", "upper").alias("significant"),
        (-pl.col("gamma") * duration * _RISE).alias("equity_change_100bp"),
        pl.exclude("firm", "days", "gamma", "lower", "upper"),
    )
    return table.sort(pl.col("gamma").abs(), descending=True, maintain_order=True)


def featured_firms(firms: pl.DataFrame, roles: Roles) -> list[str]:
    """Those that get charts of their own: the groups as they were listed, or else the most exposed firms."""
    names = firms["firm"].to_list()
    return ([group.name for group in roles.groups if group.name in names] or names)[:MOST_FEATURED]


def headline(tables: dict[str, pl.DataFrame], roles: Roles) -> dict[str, Any]:
    firms, daily = tables["firms"], tables.get("daily")
    single = firms.filter(kind="firm") if "firm" in firms["kind"] else firms
    dates = (tables["indexes"] if daily is None else daily)["date"].unique().sort()
    return {
        "method": "rolling" if daily is None else "realized",
        "mean_gamma": single["gamma"].mean(),
        "group_gamma": dict(firms.filter(kind="group").select("firm", "gamma").iter_rows()),
        "firm_count": firms.filter(kind="firm").height,
        "firms_significant": firms.filter("significant", kind="firm").height,
        "days": len(dates),
        "first_date": str(dates[0]),
        "last_date": str(dates[-1]),
        "firm_days": 0 if daily is None else daily.height,
        "firm_days_skipped": tables["skipped"].height if "skipped" in tables else 0,
        "days_skipped": tables["skipped"].filter(~pl.col("date").is_in(dates.implode()))["date"].n_unique()
        if daily is not None
        else 0,
        "market": roles.market.symbol,
        "treasury": roles.treasury.symbol,
    }
