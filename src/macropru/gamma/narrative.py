"""A run in words."""

from collections.abc import Iterator

import polars as pl

from macropru.core.wording import count, listed, percent, three_digits, warning
from macropru.gamma.block_choice import MEASURES
from macropru.gamma.roles import Roles

_MANY_ZEROS = 0.5


def finding(firms: pl.DataFrame, featured: list[str], realized: bool, level: float) -> str:
    lead = firms.row(by_predicate=pl.col("firm") == featured[0], named=True)
    name, change = lead["firm"], lead["equity_change_100bp"]
    who = f"the {name} group" if lead["kind"] == "group" else name
    chance = ""
    if lead["kind"] == "firm" and firms.height > 1:
        who += f", the most exposed of {firms.height} firms,"
        # The largest of many estimates tends to be significant by luck alone.
        found, by_luck = int(firms["significant"].sum()), (1 - level) * firms.height
        if lead["significant"] and 1 <= by_luck >= found / 2:
            chance = f"; but only {found} of the {firms.height} differ from zero, and chance alone gives {by_luck:.0f}"
    measure = "a mean gamma" if realized else "a gamma, from daily returns,"
    bounds = f"{percent(level)} interval {lead['lower']:.2f} to {lead['upper']:.2f}"
    effect = f"a {'gain' if change > 0 else 'loss'} of {abs(change):.1%} in its equity, with the market held still"
    doubt = chance if lead["significant"] else ", though it could be none"
    days = ("" if realized else "its last ") + count(lead["days"], "day")
    return (
        f"Over {days}, {who} has {measure} of {lead['gamma']:.2f} ({bounds}): a 100bp rise in rates means "
        f"{effect}{doubt}."
    )


def on_duration(roles: Roles) -> str:
    return (
        f"The effect of 100bp is gamma times the return of {roles.treasury.symbol}, at a duration of "
        f"{three_digits(roles.treasury_duration)} ({roles.duration_source}). --treasury-duration sets it."
    )


def skipped_by_cause(skipped: pl.DataFrame) -> str:
    causes = skipped["reason"].str.split(":").list.first().value_counts().sort("count", "reason", descending=True)
    return listed([f"{cause} {times:,}" for cause, times in causes.iter_rows()], 10)


def on_realized(tables: dict[str, pl.DataFrame], everyone: list[str]) -> Iterator[str]:
    daily, skipped, returns = tables["daily"], tables["skipped"], tables["returns"]
    if skipped.height:
        yield f"Skipped {count(skipped.height, 'firm-day')}: {skipped_by_cause(skipped)}. The skipped table has each."
    if missing := [name for name in everyone if name not in set(daily["firm"].unique())]:
        yield warning(f"no day could be estimated for {listed(missing)}.")
    if (returns["step"] == 5).any():
        yield "Five-minute bars give returns that do not overlap, and a fifth as many as one-minute bars give."
    if stale := returns.filter(pl.col("zeros") > _MANY_ZEROS * pl.col("observations"))["series"].to_list():
        yield warning(f"over half the five-minute returns of {listed(stale)} are zero, which pulls gamma toward zero.")
    by_measure = tables["blocks"].group_by("firm", maintain_order=True).agg(pl.col(*MEASURES).arg_max())
    if split := by_measure.filter(pl.nth(1) != pl.nth(2))["firm"].to_list():
        yield f"The two measures of the block vote disagree for {listed(split)}. The winner has most days under both."
