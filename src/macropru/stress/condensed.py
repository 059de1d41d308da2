"""Fewer positions that lose exactly the same, for runs of many scenarios.

Between two maturities of the scenarios, a loss is linear in value × duration and in value × duration × tenor. So
positions of one holder and class merge into one with their means. Those for which that fails stay as they are.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats, Ids, ratio, total_by
from macropru.stress.book import Positions
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Moves, Shock


def condensed(prepared: Prepared, shock: Shock) -> Prepared:
    """It serves the scenarios of `shock` alone, and no figure by security."""
    tables = prepared.system.tables
    positions = tables.positions
    value, encumbered, duration, convexity, tenor = (
        positions[name].fill_null(0).to_numpy() for name in ("value", "encumbered", "duration", "convexity", "tenor")
    )
    group = _groups(prepared, shock, duration, convexity, tenor)
    groups = int(group.max()) + 1
    member = np.empty(groups, dtype=np.intp)
    member[group] = np.arange(len(group))

    def merged(amount: Floats, is_encumbered: bool) -> pl.DataFrame:
        at_risk = amount * duration
        total, total_at_risk = total_by(group, amount, groups), total_by(group, at_risk, groups)
        table = positions.select("institution_id", "security_id", "class_id")[member].with_columns(
            value=total,
            encumbered=total * is_encumbered,
            duration=ratio(total_at_risk, total),
            tenor=np.where(
                total_at_risk == 0, tenor[member], ratio(total_by(group, at_risk * tenor, groups), total_at_risk)
            ),
            convexity=ratio(total_by(group, amount * convexity, groups), total)
            if convexity.any()
            else pl.lit(None, pl.Float64),
        )
        return table.filter(total > 0)

    parts = [merged(value - encumbered, False), *([merged(encumbered, True)] if encumbered.any() else [])]
    tables = replace(tables, positions=pl.concat(parts, rechunk=True))
    return replace(prepared, system=replace(prepared.system, tables=tables), positions=Positions(tables))


def _groups(prepared: Prepared, shock: Shock, duration: Floats, convexity: Floats, tenor: Floats) -> Ids:
    """Each position's group, numbered from zero."""
    positions, twists = prepared.system.tables.positions, len(shock.maturities) > 1
    alone = _could_lose_all(positions, shock, duration, convexity)
    if len(shock.security_change.places):
        alone |= np.isin(positions["security_id"].to_numpy(), shock.security_change.places)
    key = prepared.positions.cell
    if twists:  # durations of two signs could put the mean tenor outside its stretch of the curve
        alone |= convexity != 0
        key = 2 * (key * (len(shock.maturities) + 1) + np.searchsorted(shock.maturities, tenor)) + (duration < 0)
    key = np.where(alone, key.max() + np.cumsum(alone), key)
    group: Ids = (np.cumsum(np.bincount(key) > 0) - 1)[key]
    return group


def _could_lose_all(positions: pl.DataFrame, shock: Shock, duration: Floats, convexity: Floats) -> Flags:
    """A loss stops at a position's value, which a mean would hide. This bound takes each shock at its worst."""

    def largest(moves: Moves, sizes: Floats, ids: str) -> Floats:
        return Moves(moves.places, sizes.max(axis=0, initial=0)).at(positions[ids].to_numpy())

    shift = np.abs(shock.rates).max() + largest(shock.spread, np.abs(shock.spread.sizes), "class_id")
    falls = {"class_id": shock.class_change, "security_id": shock.security_change}
    falls["institution_id"] = shock.institution_change
    worst = np.abs(duration) * shift + sum(largest(own, -own.sizes, ids) for ids, own in falls.items())
    if convexity.any():
        worst -= 0.5 * np.minimum(convexity, 0) * shift**2
    return np.asarray(worst >= 1)
