"""The same test under other price impacts, and at other sizes of shock."""

from dataclasses import replace
from typing import Any

import polars as pl

from macropru.core.arrays import Floats
from macropru.stress.fire_sale import FireSale, fire_sale
from macropru.stress.impacts import PRESETS, per_unit_sold, quoted_impacts
from macropru.stress.indicators import headline
from macropru.stress.outcome import run_cascade
from macropru.stress.shock import Shock, classes_without_duration, sensitivities

RATE_SHIFTS = [basis_points / 1e4 for basis_points in range(0, 501, 25)]
MULTIPLES = [quarters / 4 for quarters in range(21)]
# The presets differ in few classes, and in none whose impact the user gave. These move them all.
SCALINGS = {"this run, halved": 0.5, "this run, doubled": 2.0}


def preset_table(run: FireSale) -> pl.DataFrame:
    def row(name: str, quoted: Floats) -> dict[str, Any]:
        cascade = replace(run.cascade, impact=per_unit_sold(quoted, run.system.money))
        figures = headline(cascade, run_cascade(cascade), run.equity)
        return {"price_impact": name, "preset": name in PRESETS, **figures}

    impacts = {name: quoted_impacts(run.system.tables.markets, name) for name in PRESETS}
    if run.assumptions.price_impact not in PRESETS:
        impacts["this run"] = run.quoted_impact
    impacts |= {name: scale * run.quoted_impact for name, scale in SCALINGS.items()}
    return pl.DataFrame([row(name, quoted) for name, quoted in impacts.items()])


def shock_size_table(run: FireSale, shock: Shock) -> pl.DataFrame:
    """Parallel rate shifts of 0 to 500bp, beside the scenario's other shocks.

    Where some holdings have no duration no rate shift can be run, so the whole scenario is scaled.
    """
    tables = run.system.tables

    def figures(loss_share: Floats) -> dict[str, Any]:
        other = fire_sale(run.system, run.positions, loss_share, run.assumptions)
        return headline(other.cascade, other.outcome, run.equity)

    if classes_without_duration(tables):
        response = sensitivities(shock, tables)
        return pl.DataFrame([{"multiple": size, **figures(response.loss_share(size))} for size in MULTIPLES])
    shares = (sensitivities(replace(shock, rates=shift), tables).loss_share() for shift in RATE_SHIFTS)
    return pl.DataFrame([{"rates": shift, **figures(share)} for shift, share in zip(RATE_SHIFTS, shares, strict=True)])
