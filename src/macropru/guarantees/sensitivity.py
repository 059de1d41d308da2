"""The same scenarios under other assumptions: the paper's section 5.2."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio
from macropru.core.classes import HIGH_YIELD
from macropru.core.errors import InputError, refuse
from macropru.core.index_paths import IndexPaths
from macropru.core.names import Names
from macropru.core.scenario import Scenario
from macropru.core.system import System
from macropru.core.wording import percent, quoted, suggest
from macropru.guarantees.assumptions import BOUNDED, Assumptions
from macropru.guarantees.baskets import sell_by_weights
from macropru.guarantees.capital import Need
from macropru.guarantees.model import ACTUAL, NO_GUARANTEES, Model
from macropru.guarantees.put import Put
from macropru.guarantees.solvers import SOLVERS, Equilibrium, bounded, closed_form, feedback

_BOTH = (ACTUAL, NO_GUARANTEES)
_IMPACT_MULTIPLES, _RBC_TARGETS, _MARKED = (0.5, 2, 3), (0.9, 0.75, 0.5), (0, 0.25, 0.5, 1)
_TERM_CHANGE, _PREMIUM_CHANGE = 6, 0.02
_POINTS, _WIDEST_MULTIPLE = 40, 5


def basket_weights(system: System, basket: Mapping[str, float]) -> Floats | None:
    if not basket:
        return None
    classes, weights = Names(system.tables.markets["class"].to_list()), np.zeros(system.tables.markets.height)
    illiquid = system.tables.markets.filter("illiquid")["class"].to_list()
    for name, share in basket.items():
        if (place := classes.id_of(name)) is None or classes.names[place] not in illiquid:
            raise refuse(f"{quoted(name)} is not an illiquid class", suggest(name, illiquid), "basket")
        weights[place] += share
    if abs(weights.sum() - 1) > 0.005:
        raise refuse(f"its shares add up to {percent(weights.sum())}", "Make them add up to 100%.", "basket")
    return weights


@dataclass(frozen=True, eq=False)
class Sensitivity:
    system: System
    model: Model
    scenarios: Mapping[str, Scenario]
    assumptions: Assumptions
    own_paths: IndexPaths | None
    basket: Floats | None

    def table(self) -> pl.DataFrame:
        rows = [row for case in self._cases() for row in self._under(*case)]
        return pl.DataFrame([*rows, *self._by_selling_rule()], infer_schema_length=None).fill_nan(None)

    def _cases(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        own = self.assumptions
        yield "baseline", "this run", {}
        for impact in (multiple * own.price_impact for multiple in _IMPACT_MULTIPLES):
            yield "price impact", f"{impact:.4g}bp", {"price_impact": impact}
        yield from (("RBC target", percent(share), {"rbc_target": share}) for share in _RBC_TARGETS)
        yield from (("marked share", percent(share), {"marked": share}) for share in _MARKED)
        if self.own_paths is None and self.model.guarantees.has_strike.any():
            for term in (max(own.term - _TERM_CHANGE, 1), own.term + _TERM_CHANGE):
                yield "term", f"{term} years", {"term": term}
            for drift in (own.drift - _PREMIUM_CHANGE, own.drift + _PREMIUM_CHANGE):
                yield "equity premium", percent(drift - own.discount_rate), {"drift": drift}

    def _under(self, setting: str, value: str, changes: dict[str, Any]) -> Iterator[dict[str, Any]]:
        own, model = self.assumptions.model_copy(update=changes), self.model
        if {"term", "drift"} & set(changes):
            model = replace(model, put=Put(own))
        solve, impact = SOLVERS[own.solver], self.system.money.per_unit_sold(own.price_impact)
        for name, scenario in self.scenarios.items():
            try:
                runs = [
                    solve(need, impact, own.marked) for need in model.needs(scenario, own.rbc_target, _BOTH).values()
                ]
            except InputError as error:  # under this put, some reserve has no strike
                yield {"scenario": name, "setting": setting, "value": value, "left_out": error.problems[0].lines()[0]}
            else:
                yield _row(name, setting, value, own.solver, *runs)

    def _by_selling_rule(self) -> Iterator[dict[str, Any]]:
        for name, scenario in self.scenarios.items():
            needs = self.model.needs(scenario, self.assumptions.rbc_target, _BOTH)
            actual, without = (self._sold_each_way(need) for need in needs.values())
            yield from (_row(name, "selling", rule, BOUNDED, actual[rule], without[rule]) for rule in actual)

    def _sold_each_way(self, need: Need) -> dict[str, Equilibrium]:
        """Classes keep their relative charges and impacts, scaled so that the means are this run's."""
        markets, quality = self.system.tables.markets, self.model.quality
        kept = quality.weights * (need.held - need.downgraded)[:, None]
        fallen = (markets["class"] == HIGH_YIELD).to_numpy() * need.downgraded[:, None]
        held, fallen_charge = kept + fallen, quality.fallen_charge / self.model.insurers.illiquid_charge
        rbc = kept * quality.relative_charges + fallen * fallen_charge[:, None]
        charges = ratio(ratio(rbc, rbc.sum(axis=1, keepdims=True)) * need.held[:, None], held)
        relative = np.maximum(markets["price_impact"].to_numpy(), 1e-9)
        relative *= ratio(np.asarray(held.sum()), float(held.sum(axis=0) @ relative))
        rules = {"pro rata": held, "charge over impact": ratio(held * charges, relative)}
        if self.basket is not None:
            rules["basket"] = np.broadcast_to(self.basket, held.shape)
        impacts = relative * self.system.money.per_unit_sold(self.assumptions.price_impact)
        marked = self.assumptions.marked
        return {rule: sell_by_weights(need, held, charges, own, impacts, marked) for rule, own in rules.items()}


def _row(
    scenario: str, setting: str, value: str, solver: str, actual: Equilibrium, without: Equilibrium
) -> dict[str, Any]:
    figures = {"sales": actual.total, "fire_sale_cost": actual.cost, "cost_from_guarantees": actual.cost - without.cost}
    return {"scenario": scenario, "setting": setting, "value": value, "solver": solver, **figures}


def critical_impact(need: Need, marked: float, per_quoted: float) -> float | None:
    """The price impact, in basis points per 10 billion, at which the closed form loses its equilibrium."""
    return 1 / (strength * per_quoted) if (strength := feedback(need, marked)) > 0 else None


def impact_table(need: Need, assumptions: Assumptions, per_quoted: float) -> pl.DataFrame:
    """Cost by both solvers, from no price impact to that point."""
    marked, own = assumptions.marked, assumptions.price_impact
    last = critical_impact(need, marked, per_quoted) or _WIDEST_MULTIPLE * (own or 1)
    impacts = np.unique(np.append(np.linspace(0, last, _POINTS, endpoint=False), own))
    costs = {
        f"cost_{name}": [solve(need, impact * per_quoted, marked).cost for impact in impacts]
        for name, solve in (("bounded", bounded), ("paper", closed_form))
    }
    return pl.DataFrame({"price_impact": impacts, **costs}).fill_nan(None)
