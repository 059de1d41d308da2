"""How much a loss makes an institution sell: the paper's R."""

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio
from macropru.stress.assumptions import LEVERAGE


def risk_budgets(institutions: pl.DataFrame, holdings: Floats, default: float | str) -> Floats:
    """l: an institution's own, else the default. A leverage target is equity over holdings, at most one."""
    if default == LEVERAGE:
        fallback = np.minimum(ratio(institutions["equity"].to_numpy(), holdings, otherwise=1), 1)
    else:
        fallback = np.full(institutions.height, float(default))
    return institutions["risk_budget"].fill_null(pl.Series(fallback)).to_numpy()


def sales_per_loss(institutions: pl.DataFrame, risk_budget: Floats) -> Floats:
    """r = S (1 − l) / l, where S is one for an institution that sells."""
    return np.where(institutions["sells"].to_numpy(), (1 - risk_budget) / risk_budget, 0.0)
