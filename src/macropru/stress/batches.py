"""A chunk of a sweep's scenarios, each run to its end."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from macropru.core.arrays import Floats
from macropru.core.scenario import Scenario
from macropru.stress import kernel
from macropru.stress.channels.needs import MARGIN, SURRENDERS, Progress
from macropru.stress.channels.risk_budget import RiskBudget
from macropru.stress.fire_sale import Shocks, fire_sale
from macropru.stress.impacts import per_unit_sold, quoted_impacts
from macropru.stress.liquidation import tiers_of
from macropru.stress.liquidity import cash_flows
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Shock, sensitivities

_NUMBERS_AT_ONCE = 150_000  # of scenarios × positions, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Batch:
    """For S scenarios. The first three are S × N, `price_fall` is S × K, and the rest are S long."""

    direct_loss: Floats
    loss: Floats
    sales: Floats
    price_fall: Floats
    rounds: np.ndarray
    converged: np.ndarray
    cash: dict[str, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class OneByOne:
    """Any channels, as a single test runs them."""

    prepared: Prepared

    def __call__(self, scenarios: Sequence[Scenario]) -> Batch:
        runs = [fire_sale(self.prepared, Shocks(self.prepared, own).hit()) for own in scenarios]
        cash = {}
        if {MARGIN, SURRENDERS} & set(self.prepared.channels):
            flows = [cash_flows(run) for run in runs]
            need, shortfall = (np.array([own[name] for own in flows]) for name in ("cash_need", "cash_shortfall"))
            cash = {"cash_need": need.sum(axis=1), "cash_shortfall": shortfall.sum(axis=1)}
            cash["institutions_short_of_cash"] = (shortfall > 0).sum(axis=1)
        return Batch(
            direct_loss=np.array([run.cascade.direct_loss for run in runs]),
            loss=np.array([run.loss for run in runs]),
            sales=np.array([run.outcome.sales.sum(axis=1) for run in runs]),
            price_fall=np.array([run.outcome.price_fall for run in runs]),
            rounds=np.array([len(run.outcome.round_sales) for run in runs]),
            converged=np.array([run.outcome.converged for run in runs]),
            cash=cash,
        )


class RiskBudgetsAlone:
    """The same rounds with no Python between them, which the other channels need."""

    def __init__(self, prepared: Prepared) -> None:
        system = prepared.system
        self._tables, self._positions, self._assumptions = system.tables, prepared.positions, prepared.assumptions
        quoted = quoted_impacts(system.tables.markets, prepared.assumptions.price_impact)
        self._held = np.flatnonzero(prepared.holdings.any(axis=0))
        self._impact = per_unit_sold(quoted, system.money)[self._held]
        unit_loss = Progress(np.ones_like(prepared.risk_budget), self._impact)
        sells = system.tables.institutions["sells"].to_numpy()
        self._sales_per_loss = RiskBudget(prepared.risk_budget).need(unit_loss) * sells

    @cached_property
    def _to_book(self) -> sparse.csr_array:
        """From positions to the free and the locked layer of the kernel's book."""
        positions, firms = self._positions, self._positions.shape[0]
        firm, class_id = np.divmod(positions.cell, positions.shape[1])
        cell, cells = np.searchsorted(self._held, class_id) * firms + firm, len(self._held) * firms
        places = (np.concatenate([cell, cell + cells]), np.tile(np.arange(len(cell)), 2))
        matrix = sparse.csr_array((np.concatenate([positions.free, positions.locked]), places), (2 * cells, len(cell)))
        matrix.eliminate_zeros()
        return matrix

    def __call__(self, shock: Shock) -> Batch:
        scenarios, (firms, classes), rules = len(shock.rates), self._positions.shape, self._assumptions
        totals, markets = np.zeros((scenarios, 4, firms)), np.zeros((scenarios, 3, len(self._held)))
        direct, rounds, converged = np.empty((scenarios, firms)), np.empty(scenarios, int), np.empty(scenarios, bool)
        before = self._to_book.sum(axis=1).reshape(2, -1, firms)
        step, tiers = max(_NUMBERS_AT_ONCE // max(self._to_book.shape), 1), tiers_of(rules.liquidation, self._impact)
        for some in (slice(first, first + step) for first in range(0, scenarios, step)):
            share = sensitivities(shock[some], self._tables).loss_share()
            lost = (self._to_book @ share.T).T.reshape(-1, *before.shape)
            books = np.zeros((len(lost), 4, *before.shape[1:]))
            books[:, kernel.FREE : kernel.LOCKED + 1] = np.maximum(before - lost, 0)
            totals[some, kernel.LOSS] = direct[some] = lost.sum(axis=(1, 2))
            rounds[some], converged[some] = kernel.risk_budget_rounds(
                books,
                totals[some],
                markets[some],
                self._sales_per_loss,
                self._impact,
                *tiers,
                rules.max_drop,
                rules.rounds,
            )
        price_fall = np.zeros((scenarios, classes))
        price_fall[:, self._held] = markets[:, kernel.DROP]
        return Batch(direct, totals[:, kernel.LOSS], totals[:, kernel.SALES], price_fall, rounds, converged)
