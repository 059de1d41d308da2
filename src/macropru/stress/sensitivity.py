"""The same test under other price impacts, and at other sizes of shock."""

from dataclasses import replace

import polars as pl

from macropru.core.scenario_columns import ScenarioColumns
from macropru.stress.condensed import condensed
from macropru.stress.fire_sale import FireSale, Shocks
from macropru.stress.impacts import PRESETS, quoted_impacts
from macropru.stress.indicators import headline
from macropru.stress.shock import classes_without_duration, resolve_shock

RATE_SHIFTS = [basis_points / 1e4 for basis_points in range(0, 501, 25)]
MULTIPLES = [quarters / 4 for quarters in range(21)]
# The presets differ in few classes, and in none whose impact the user gave. These move them all.
SCALINGS = {"this run, halved": 0.5, "this run, doubled": 2.0}


def preset_table(run: FireSale) -> pl.DataFrame:
    impacts = {name: quoted_impacts(run.system.tables.markets, name) for name in PRESETS}
    if run.assumptions.price_impact not in PRESETS:
        impacts["this run"] = run.terms.impact
    impacts |= {name: scale * run.terms.impact for name, scale in SCALINGS.items()}
    return pl.DataFrame(
        {"price_impact": name, "preset": name in PRESETS, **headline(run.under(impact=own))}
        for name, own in impacts.items()
    )


def shock_size_table(run: FireSale, shocks: Shocks) -> pl.DataFrame:
    """Parallel rate shifts of 0 to 500bp, beside the scenario's other shocks.

    Where some holdings have no duration no rate shift can be run, so the whole scenario is scaled.
    """
    if classes_without_duration(run.system.tables):
        return pl.DataFrame({"multiple": size, **headline(replace(run, hit=shocks.hit(size)))} for size in MULTIPLES)
    scenarios = [run.hit.scenario.model_copy(update={"rates": shift}) for shift in RATE_SHIFTS]
    few = condensed(run.prepared, resolve_shock(ScenarioColumns.of(scenarios), run.system.tables))
    runs = (replace(run, prepared=few, hit=Shocks(few, scenario).hit()) for scenario in scenarios)
    return pl.DataFrame({"rates": own.hit.scenario.rates, **headline(own)} for own in runs)
