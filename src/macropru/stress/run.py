"""The stress test, step by step."""

from functools import partial

import polars as pl

from macropru.core.breakdown import class_rules, duration_routes
from macropru.core.errors import refuse
from macropru.core.result import Result, system_result
from macropru.core.scenario import PAPER_SCENARIO, Scenario, inputs_of, with_only
from macropru.core.system import System
from macropru.core.wording import listed, warning
from macropru.stress import indicators
from macropru.stress.assumptions import Assumptions
from macropru.stress.book import Positions
from macropru.stress.fire_sale import fire_sale
from macropru.stress.narrative import finding, run_notes
from macropru.stress.overlap import overlap_table
from macropru.stress.sensitivity import preset_table, shock_size_table
from macropru.stress.shock import resolve_shock, sensitivities


def stress_test(
    system: System,
    scenario: Scenario | None = None,
    *,
    risk_budget: float | str | None = None,
    liquidation: str | None = None,
    price_impact: float | str | None = None,
    max_drop: float | str | None = None,
    rounds: int | None = None,
    linear: bool = False,
) -> Result:
    """Shock a system, let its institutions sell, and measure what that does to all of them.

    scenario      the shock; without one, the paper's parallel rise of 100bp
    risk_budget   for institutions with none of their own: a share (34%), or "leverage"
    liquidation   "waterfall" (the default), "illiquid-first" or "pro-rata"
    price_impact  a preset ("cetorelli"), or basis points per 10 billion for every class
    max_drop      how far sales can push a price down (50%)
    rounds        stop after this many, converged or not
    linear        Greenwood's closed form: one round, pro rata, no caps

    The result's tables are institutions, markets, assets, rounds, spillovers, overlap, presets,
    shock_sizes, classes and durations. Amounts are in the system's unit, and losses are positive.
    """
    if not isinstance(system, System):
        raise refuse(f"a {type(system).__name__} is not a system", "Read it first, with read_system.")
    if not isinstance(scenario, Scenario | None):
        raise refuse(f"a {type(scenario).__name__} is not a scenario", "Give a Scenario, or use read_scenario.")
    if not system.tables.positions["value"].sum():
        raise refuse(
            "the table holdings is missing or empty", "Add it. `macropru init DIR` writes an example.", system.name
        )
    if lacking := system.tables.institutions.filter(pl.col("equity").is_null())["institution"].to_list():
        raise refuse(f"the column equity is missing or empty for {listed(lacking)}", "Fill it in.", "institutions")
    assumptions = Assumptions(
        risk_budget=risk_budget,
        liquidation=liquidation,
        price_impact=price_impact,
        max_drop=max_drop,
        rounds=rounds,
        linear=linear,
    )
    notes = ["No shock was given, so this is the paper's: rates +100bp."] if scenario is None else []
    scenario = scenario or PAPER_SCENARIO

    used = with_only(scenario, ("rates", "spreads", "prices", "equities", "illiquid_bonds", "shock_institution"))
    shock = resolve_shock(scenario, system.tables)
    response = sensitivities(shock, system.tables)
    run = fire_sale(system, Positions(system.tables), response.loss_share(), assumptions)
    figures = indicators.headline(run.cascade, run.outcome, run.equity)
    presets = preset_table(run)
    if run.outcome.converged and not presets["converged"].all():
        notes.append(warning("under some other price impacts the cascade did not converge; see the presets table."))

    spillover_range = presets.filter(pl.col("preset"))["spillover_loss"]
    return system_result(
        "stress",
        system,
        finding=finding(run, used, figures),
        figures={
            **figures,
            "spillover_loss_low": spillover_range.min(),
            "spillover_loss_high": spillover_range.max(),
            "scenario": used.describe(),
        },
        tables={
            "institutions": partial(indicators.institution_table, run),
            "markets": partial(indicators.market_table, run),
            "assets": partial(indicators.asset_table, run),
            "rounds": partial(indicators.round_table, run),
            "spillovers": partial(indicators.spillover_table, run),
            "overlap": partial(overlap_table, system.tables),
            "presets": presets.clone,
            "shock_sizes": partial(shock_size_table, run, shock),
            "classes": partial(class_rules, system.tables),
            "durations": partial(duration_routes, system.tables),
        },
        notes=[*notes, *run_notes(run, scenario, response)],
        settings={"scenario": dict(scenario), **assumptions.record()},
        inputs=inputs_of(scenario),
    )
