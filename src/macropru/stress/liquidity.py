"""Each institution's cash needs against its sources."""

import numpy as np

from macropru.core.arrays import Floats
from macropru.stress.channels.needs import MARGIN, SURRENDERS
from macropru.stress.fire_sale import FireSale

_ROUNDING = 1e-9


def cash_flows(run: FireSale) -> dict[str, Floats]:
    """Needs are met from cash, then credit lines, then what sales raised, whatever they were made for."""
    calls, surrenders, lines = run.need(MARGIN), run.need(SURRENDERS), run.prepared.column("credit_lines")
    need = calls + surrenders
    used = np.minimum(need, run.hit.cash)
    drawn = np.minimum(need - used, lines)
    raised = np.clip(need - used - drawn, 0, np.maximum(run.outcome.proceeds, 0))
    lacking = need - used - drawn - raised
    # In a run that was stopped early, what could still be sold is no shortfall.
    sellable = run.cascade.book.free.sum(axis=1) - run.outcome.proceeds - run.outcome.free_loss.sum(axis=1)
    pending = np.clip(sellable * run.cascade.sells * (not run.outcome.converged), 0, np.maximum(lacking, 0))
    lacking -= pending
    # The rounds stop on the whole system's sales, so that is the scale of what they leave undone.
    is_short = lacking > _ROUNDING * need + _ROUNDING**1.25 * abs(run.outcome.sales.sum())
    return {
        "margin_call": calls,
        "surrenders": surrenders,
        "cash_need": need,
        "cash_available": run.hit.cash + lines,
        "cash_used": used,
        "credit_drawn": drawn,
        "cash_from_sales": np.where(is_short, raised, raised + lacking),
        "cash_still_to_raise": pending,
        "cash_shortfall": np.where(is_short, lacking, 0),
    }
