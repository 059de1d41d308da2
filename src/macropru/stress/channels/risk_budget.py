"""How much a loss makes an institution sell: the paper's R."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio
from macropru.stress.assumptions import LEVERAGE
from macropru.stress.channels.needs import Kind, Progress


def risk_budgets(institutions: pl.DataFrame, holdings: Floats, default: float | str) -> Floats:
    """l: an institution's own, else the default. A leverage target is equity over holdings, at most one."""
    if default == LEVERAGE:
        fallback = np.minimum(ratio(institutions["equity"].to_numpy(), holdings, otherwise=1), 1)
    else:
        fallback = np.full(institutions.height, float(default))
    return institutions["risk_budget"].fill_null(pl.Series(fallback)).to_numpy()


@dataclass(frozen=True, eq=False)
class RiskBudget:
    kind: ClassVar[Kind] = Kind.SALES
    budget: Floats

    def need(self, progress: Progress) -> Floats:
        """(1 − l) / l times the loss."""
        return (1 - self.budget) / self.budget * progress.loss
