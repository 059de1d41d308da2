"""A sweep in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from macropru.core.wording import count, listed, percent, quoted, warning
from macropru.stress import narrative
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Shock


def finding(prepared: Prepared, figures: Mapping[str, Any]) -> str:
    short, loss = prepared.system.money.short, figures["worst_total_loss"]
    opening = f"Of {count(figures['scenario_count'], 'scenario')}"
    if loss <= 0:
        return f"{opening}, none brings the system a loss."
    return (
        f"{opening}, the worst is {quoted(figures['worst_scenario'])}, with a loss of {short(loss)} "
        f"({percent(loss / prepared.column('equity').sum())} of equity), of which "
        f"{short(figures['worst_spillover_loss'])} is spillover. An institution's loss passes its equity in "
        f"{figures['scenarios_with_exhausted']:,} of them."
    )


def notes(prepared: Prepared, shock: Shock, rows: pl.DataFrame) -> Iterator[str]:
    def some(which: pl.Series) -> str:
        return f"{count(int(which.sum()), 'scenario')} ({listed([*map(quoted, rows['scenario'].filter(which))], 3)})"

    yield narrative.ASSET_SIDE
    if not rows["converged"].all():
        yield warning(f"the cascade had not converged in {some(~rows['converged'])}; see the column converged.")
    if rows["at_floor"].any():
        yield warning(
            f"in {some(rows['at_floor'])}, some prices stopped at the floor, "
            f"{percent(prepared.assumptions.max_drop)} down. There the floor sets the loss; see the column at_floor."
        )
    markets, is_held = prepared.system.tables.markets, prepared.holdings.any(axis=0)
    shocked = shock.class_change.sizes.any(axis=0) & ~markets["illiquid"].to_numpy()
    shocked[shock.spread.places] = True
    if (missed := shocked & ~is_held).any():
        yield warning(f"scenarios shock {listed(markets['class'].filter(missed).to_list())}, which nobody holds.")
    yield from narrative.on_settings(prepared)
    yield from (f"The {name} channel is off: {reason}." for name, reason in prepared.off.items())
    yield "Run a scenario on its own for its tables by asset and channel, its policies and its further notes."
