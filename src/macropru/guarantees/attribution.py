"""Each scenario on the four portfolios, and the three steps between them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.money import Money
from macropru.core.scenario import Scenario
from macropru.guarantees.assumptions import Assumptions
from macropru.guarantees.capital import Need
from macropru.guarantees.model import ACTUAL, PORTFOLIOS, SAME_BONDS, Model
from macropru.guarantees.solvers import SOLVERS, Equilibrium

STEPS = ("no_guarantees", "gross_exposure", "hedging", "reaching_for_yield")


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario's, by portfolio."""

    needs: dict[str, Need]
    equilibria: dict[str, Equilibrium]


def run_scenarios(
    model: Model, scenarios: Mapping[str, Scenario], assumptions: Assumptions, money: Money
) -> dict[str, Outcome]:
    solve, impact = SOLVERS[assumptions.solver], money.per_unit_sold(assumptions.price_impact)
    outcomes = {}
    for name, scenario in scenarios.items():
        needs = model.needs(scenario, assumptions.rbc_target, (*PORTFOLIOS, SAME_BONDS))
        outcomes[name] = Outcome(needs, {own: solve(need, impact, assumptions.marked) for own, need in needs.items()})
    return outcomes


def scenario_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """The paper's Tables 4 and 5. A figure is null where a portfolio that it rests on has no equilibrium."""
    rows = []
    for name, outcome in outcomes.items():
        runs, actual = [outcome.equilibria[portfolio] for portfolio in PORTFOLIOS], outcome.equilibria[ACTUAL]
        row = {"scenario": name, "sales": actual.total, "fire_sale_cost": actual.cost, "discount": actual.discount}
        for measure, levels in (("sales", [run.total for run in runs]), ("cost", [run.cost for run in runs])):
            row[f"{measure}_from_guarantees"] = levels[-1] - levels[0]
            row |= {f"{measure}_{step}": size for step, size in zip(STEPS, np.diff(levels, prepend=0), strict=True)}
        row["cost_added_on_same_bonds"] = actual.cost - outcome.equilibria[SAME_BONDS].cost
        rows.append(row | {"equilibrium": actual.exists})
    return pl.DataFrame(rows).fill_nan(None)


def worst_of(table: pl.DataFrame) -> dict[str, object]:
    """One with no equilibrium is the worst. Where nothing costs anything, the one with the most sales is."""
    return table.sort("fire_sale_cost", "sales", nulls_last=True, maintain_order=True).row(-1, named=True)
