"""The estimates' standard errors, carried through to the results."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from macropru.core.errors import InputError
from macropru.core.money import Money
from macropru.core.scenario import Scenario
from macropru.core.wording import warning
from macropru.guarantees.assumptions import Assumptions
from macropru.guarantees.attribution import run_scenarios, scenario_table
from macropru.guarantees.calibration import Calibration
from macropru.guarantees.model import Model
from macropru.guarantees.tables import estimates_by_insurer

DRAWS = 100
_FIGURES = ("sales", "fire_sale_cost", "sales_from_guarantees", "cost_from_guarantees", "cost_added_on_same_bonds")


def standard_errors(
    model: Model,
    calibration: Calibration,
    scenarios: Mapping[str, Scenario],
    assumptions: Assumptions,
    money: Money,
    notes: list[str],
) -> tuple[list[pl.Series], list[pl.Series]]:
    """Columns for the tables by scenario and by insurer, from running everything again on each draw."""
    by_scenario, by_insurer = [], []
    for parameters in calibration.drawn(DRAWS):
        drawn = replace(model, parameters=replace(parameters, **assumptions.parameters))
        try:
            outcomes = run_scenarios(drawn, scenarios, assumptions, money)
        except InputError:  # some reserve has no strike; the note below counts these
            continue
        by_scenario.append(scenario_table(outcomes).select(pl.col(_FIGURES).cast(pl.Float64)))
        by_insurer.append(pl.DataFrame(estimates_by_insurer(drawn)))
    note = f"standard errors of the results rest on {len(by_insurer)} draws of the parameters"
    if len(by_insurer) < DRAWS:
        notes.append(warning(f"{note}. On the others, some reserve had no strike."))
    else:
        notes.append(f"The {note}.")
    return _spread(by_scenario), _spread(by_insurer)


def _spread(draws: list[pl.DataFrame]) -> list[pl.Series]:
    if len(draws) < 2:
        return []
    values = np.array([draw.to_numpy() for draw in draws])
    errors = (values - values[0]).std(axis=0, ddof=1).T  # so that a figure which never moves has none
    return [
        pl.Series(f"{name}_error", own, nan_to_null=True) for name, own in zip(draws[0].columns, errors, strict=True)
    ]
