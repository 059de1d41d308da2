"""Reverse stress: the smallest multiple of a scenario at which something gives."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.core.scenario import scaled
from macropru.core.wording import percent
from macropru.stress.channels.needs import MARGIN, SURRENDERS
from macropru.stress.fire_sale import FireSale, Shocks
from macropru.stress.liquidity import cash_flows
from macropru.stress.solvency import equity_changes

STEPS = 100
_PRECISION = 1e-5  # of the multiple


def _economic_loss(run: FireSale) -> Floats:
    change = equity_changes(run)["economic_equity_change"]
    return np.where(np.isnan(change), run.loss, -change)


def reverse_table(run: FireSale, shocks: Shocks) -> pl.DataFrame:
    """Losses need not rise steadily, so multiples are scanned from zero, and the first step that fails is halved."""
    share, limit = run.assumptions.reverse_loss, run.assumptions.reverse_limit
    # Each gives how far every institution is beyond the event, over its equity.
    events: dict[str, tuple[str, Callable[[FireSale], Floats]]] = {
        "cash": ("an institution runs out of cash", lambda own: cash_flows(own)["cash_shortfall"] / own.equity),
        "equity": (
            "an institution exhausts its economic equity, where that is known",
            lambda own: _economic_loss(own) / own.equity - 1,
        ),
        "equity-on-assets": (
            "an institution's loss on assets alone passes its equity",
            lambda own: own.loss / own.equity - 1,
        ),
        "system": (
            f"the system loses {percent(share)} of its equity, on assets",
            lambda own: np.array([own.loss.sum() / own.system_equity - share]),
        ),
    }
    if not run.prepared.has_liabilities:
        events["equity"] = events.pop("equity-on-assets")
    if not {MARGIN, SURRENDERS} & set(run.channels):
        del events["cash"]

    @cache
    def at(multiple: float) -> tuple[dict[str, Floats], bool]:
        own = replace(run, hit=shocks.hit(multiple))
        return {name: excess(own) for name, (_, excess) in events.items()}, own.outcome.converged

    rows, names = [], run.system.tables.institutions["institution"]
    for name, (words, _) in events.items():
        multiple = first_failure(lambda size, name=name: at(size)[0][name].max() > 0, limit)  # type: ignore[misc]
        excesses, converged = at(limit if multiple is None else multiple)
        who = None if multiple is None or name == "system" else names[int(excesses[name].argmax())]
        shock = None if multiple is None else scaled(run.hit.scenario, float(f"{multiple:.3g}")).describe()
        rows.append((name, words, multiple, who, shock, converged))
    text = dict.fromkeys(("event", "description"), pl.String)
    schema = {**text, "multiple": pl.Float64, "institution": pl.String, "shock": pl.String, "converged": pl.Boolean}
    return pl.DataFrame(rows, schema, orient="row")


def first_failure(fails: Callable[[float], bool], limit: float) -> float | None:
    """The scan's steps grow with the multiple, so that small shocks are searched closely."""
    low = 0.0
    for high in (limit * (step / STEPS) ** 2 for step in range(STEPS + 1)):
        if fails(high):
            while high - low > _PRECISION * max(high, _PRECISION):
                middle = (low + high) / 2
                low, high = (low, middle) if fails(middle) else (middle, high)
            return high
        low = high
    return None
