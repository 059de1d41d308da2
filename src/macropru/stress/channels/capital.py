"""The illiquid bonds that insurers sell to restore their RBC ratios."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from macropru.core.arrays import Floats, Ids, ratio
from macropru.core.scenario import Scenario
from macropru.guarantees.capital import Need
from macropru.guarantees.model import ACTUAL, Model
from macropru.guarantees.solvers import bounded_sales
from macropru.stress.channels.needs import Kind, Progress


@dataclass(frozen=True, eq=False)
class Capital:
    """`insurers` are the institutions that `sales` is for. `illiquid` is the share of each cell of the book that is."""

    kind: ClassVar[Kind] = Kind.ILLIQUID_SALES
    insurers: Ids
    sales: Need
    illiquid: Floats
    weights: Floats
    marked: float

    def need(self, progress: Progress) -> Floats:
        """An insurer's discount is the mean fall in its own illiquid bonds."""
        need = np.zeros(len(progress.loss))
        sales = bounded_sales(self.sales, self.weights @ progress.price_fall, self.marked)
        need[self.insurers] = np.where(sales > 1e-12 * self.sales.held, sales, 0)  # less is rounding
        return need


def capital_channel(
    model: Model, scenario: Scenario, holdings: Floats, credit_loss: Floats, rbc_target: float, marked: float
) -> Capital:
    """`credit_loss` is institution by class: what spreads and named prices take, which `scenario`'s own keys omit."""
    ids, mix = model.insurers.ids, model.quality.mix
    bonds, illiquid = mix.illiquid + scenario.downgrades * mix.falling, np.zeros_like(holdings)
    illiquid[ids] = np.minimum(ratio(bonds, holdings[ids]), 1)
    booked = ratio(mix.illiquid + mix.stocks, holdings[ids])
    need = model.needs(scenario, rbc_target, (ACTUAL,))[ACTUAL].after_losing((booked * credit_loss[ids]).sum(axis=1))
    return Capital(ids, need, illiquid, ratio(bonds, bonds.sum(axis=1, keepdims=True)), marked)
