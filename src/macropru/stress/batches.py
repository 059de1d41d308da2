"""A chunk of a sweep's scenarios, each run to its end."""

from dataclasses import dataclass, field

import numpy as np

from macropru.core.arrays import Flags, Floats, Ids
from macropru.core.scenario_columns import ScenarioColumns
from macropru.stress import kernel, sweep_kernel
from macropru.stress.channels.needs import MARGIN, SURRENDERS, Progress
from macropru.stress.channels.risk_budget import RiskBudget
from macropru.stress.fire_sale import Shocks, fire_sale
from macropru.stress.impacts import per_unit_sold, quoted_impacts
from macropru.stress.liquidation import tiers_of
from macropru.stress.liquidity import cash_flows
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Shock


@dataclass(frozen=True, eq=False)
class Batch:
    """For S scenarios. The first three are S × N, `price_fall` is S × K, and the rest are S long."""

    direct_loss: Floats
    loss: Floats
    sales: Floats
    price_fall: Floats
    rounds: Ids
    converged: Flags
    cash: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class OneByOne:
    """Any channels, as a single test runs them."""

    prepared: Prepared

    def __call__(self, scenarios: ScenarioColumns) -> Batch:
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

    def __init__(self, prepared: Prepared, shock: Shock) -> None:
        system, positions, self._assumptions = prepared.system, prepared.positions, prepared.assumptions
        quoted = quoted_impacts(system.tables.markets, prepared.assumptions.price_impact)
        self._is_held: Flags = prepared.holdings.sum(axis=0) > 0
        self._impact = per_unit_sold(quoted, system.money)[self._is_held]
        unit_loss = Progress(np.ones_like(prepared.risk_budget), self._impact)
        sells = system.tables.institutions["sells"].to_numpy()
        self._sales_per_loss = RiskBudget(prepared.risk_budget).need(unit_loss) * sells

        table, (firm, class_id) = system.tables.positions.fill_null(0), np.divmod(positions.cell, positions.shape[1])
        below, beyond = shock.place_on_curve(table["tenor"].to_numpy())
        security = shock.security_change.columns_of(table["security_id"].to_numpy())
        held_class = np.cumsum(self._is_held)[class_id] - 1
        self._ids = np.column_stack([firm, held_class, below, security]).astype(np.uint32)
        self._terms = np.column_stack([positions.free, positions.locked, table["duration"], table["convexity"], beyond])

    def __call__(self, shock: Shock) -> Batch:
        scenarios, firms, rules = len(shock.rates), len(self._sales_per_loss), self._assumptions
        classes, securities = np.flatnonzero(self._is_held), shock.security_change.sizes

        def in_full(sizes: Floats, width: int) -> Floats:
            return np.array(np.broadcast_to(sizes, (scenarios, width)), order="C")

        shocks = (
            np.pad(shock.rates, ((0, 0), (0, 1)), "edge"),
            in_full(shock.spread.at(classes), len(classes)),
            in_full(shock.class_change.at(classes), len(classes)),
            np.pad(securities, ((0, 0), (0, 1))),
            in_full(shock.institution_change.at(np.arange(firms)), firms),
        )
        tiers = tiers_of(rules.liquidation, self._impact)
        direct, totals, markets, rounds, converged = sweep_kernel.run_scenarios(
            self._ids, self._terms, shocks, self._sales_per_loss, self._impact, *tiers, rules.max_drop, rules.rounds
        )
        price_fall = np.zeros((scenarios, len(self._is_held)))
        price_fall[:, classes] = markets[:, kernel.DROP]
        return Batch(direct, totals[:, kernel.LOSS], totals[:, kernel.SALES], price_fall, rounds, converged)
