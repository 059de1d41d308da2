"""RBC charges on bonds, and what holdings say of an insurer's portfolio, grouped as in the paper's Table 1."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio, total_by
from macropru.core.classes import CASH, EQUITY, HIGH_YIELD
from macropru.core.system import SystemTables

PAPER_ILLIQUID_CHARGE, PAPER_STOCK_SHARE = 0.027, 0.039
# Per cent, before tax: by NAIC class until 2020, and by designation from 2021 (Society of Actuaries, Small Talk).
_BY_CLASS = (0.39, 1.26, 4.46, 9.70, 22.31, 30.0)
_BY_DESIGNATION = (
    (0.158, 0.271, 0.419, 0.523, 0.657, 0.816, 1.016),
    (1.261, 1.523, 2.168),
    (3.151, 4.537, 6.017),
    (7.386, 9.535, 12.428),
    (16.942, 23.798, 30.0),
    (30.0,),
)
_FIRST_YEAR_OF_DESIGNATIONS = 2021
_NEVER_DOWNGRADED = (CASH, EQUITY, "government", "agency", "agency-mbs")
_UNRATED = ("mortgage", "loan", "other", "fund")

# Table 1's high tercile, as shares of assets. It does not split NAIC 3 to 6, which count here as NAIC 3.
TABLE_1_ILLIQUID = {
    "private": 0.055,
    HIGH_YIELD: 0.035,
    "structured": 0.124,
    "mortgage": 0.11,
    "loan": 0.042,
    "other": 0.052,
}
_TABLE_1_GRADES = {"private": (0.028, 0.027), "structured": (0.1, 0.015, 0.009), HIGH_YIELD: (0, 0, 1)}
_TABLE_1_PUBLIC, _TABLE_1_LIQUID = (0.235, 0.212), 0.578


@dataclass(frozen=True, eq=False)
class Mix:
    """Each is insurers × classes. The last three say what would happen if every bond fell one NAIC class.

    illiquid, rbc        illiquid bonds, and their charge
    stocks, unrated      `unrated` is bonds whose grade is assumed
    added_rbc            on the illiquid bonds
    falling, fallen_rbc  liquid bonds that would turn illiquid, and their charge then
    """

    held: Floats
    illiquid: Floats
    rbc: Floats
    stocks: Floats
    unrated: Floats
    added_rbc: Floats
    falling: Floats
    fallen_rbc: Floats

    @property
    def total(self) -> Floats:
        total: Floats = self.held.sum(axis=1)
        return total


def bond_charges(naic: str, by_designation: bool) -> tuple[float, float]:
    """A bond's charge, and its charge one class lower. It keeps its letter there, but class 1 falls to 2.B."""
    grade, lower = int(naic[0]) - 1, min(int(naic[0]), 5)
    if not by_designation or len(naic) == 1:
        return _BY_CLASS[grade] / 100, _BY_CLASS[lower] / 100
    letter, own, next_down = ord(naic[2]) - ord("A"), _BY_DESIGNATION[grade], _BY_DESIGNATION[lower]
    return own[min(letter, len(own) - 1)] / 100, next_down[min(letter if grade else 1, len(next_down) - 1)] / 100


def _per_unit(name: str, illiquid: bool, naic: str | None, by_designation: bool) -> Floats:
    """For one unit held, the fields of `Mix` from `illiquid` on."""
    spared = name in _NEVER_DOWNGRADED
    if naic is None or name in (CASH, EQUITY):
        if spared or name in _UNRATED or (illiquid and name not in _TABLE_1_GRADES):
            return np.array([illiquid, illiquid * PAPER_ILLIQUID_CHARGE, name == EQUITY, illiquid, 0, 0, 0])
        shares = _TABLE_1_GRADES.get(name, _TABLE_1_PUBLIC)
        graded = [_per_unit(name, illiquid, str(grade + 1), False) for grade in range(len(shares))]
        assumed: Floats = np.average(graded, axis=0, weights=shares) + np.array([0, 0, 0, 1, 0, 0, 0])
        return assumed
    charge, lower = bond_charges(naic, by_designation)
    if illiquid or naic[0] >= "3":
        return np.array([1, charge, 0, 0, 0 if spared else lower - charge, 0, 0])
    falls = naic[0] == "2" and not spared
    return np.array([0, 0, 0, 0, 0, falls, falls * lower])


def mix_of_holdings(tables: SystemTables, as_of: dt.date | None) -> Mix:
    positions, markets, count = tables.positions, tables.markets, tables.institutions.height
    by_designation = as_of is None or as_of.year >= _FIRST_YEAR_OF_DESIGNATIONS
    keys = positions.select("class_id", pl.col("naic").cast(pl.String))
    kinds = keys.unique().sort(keys.columns).with_row_index("kind")
    kind = keys.join(kinds, on=keys.columns, nulls_equal=True, maintain_order="left")["kind"].to_numpy()
    cell = positions["institution_id"].to_numpy().astype(np.intp) * kinds.height + kind
    held = total_by(cell, positions["value"].to_numpy(), count * kinds.height).reshape(count, kinds.height)
    per_unit = np.array(
        [_per_unit(markets["class"][c], markets["illiquid"][c], naic, by_designation) for _, c, naic in kinds.rows()]
    ).reshape(-1, 7)
    in_class = np.eye(markets.height)[kinds["class_id"].to_numpy()]
    return Mix(held @ in_class, *(held * own @ in_class for own in per_unit.T))


@dataclass(frozen=True, eq=False)
class Quality:
    """What a portfolio keeps when its illiquid share changes.

    weights, relative_charges  N × K: the illiquid bonds by class, and each class's charge over their mean
    charge_rise                N: the rise in γ_I if every bond fell one class
    falling, fallen_charge     N: the share of liquid bonds that would then turn illiquid, and its charge
    """

    mix: Mix
    weights: Floats
    relative_charges: Floats
    charge_rise: Floats
    falling: Floats
    fallen_charge: Floats


def quality_of(mix: Mix, liquid: Floats, classes: list[str]) -> Quality:
    """From holdings where an insurer has them, and otherwise Table 1's. `liquid` is its liquid bonds."""
    typical = np.array([TABLE_1_ILLIQUID.get(name, 0) * _per_unit(name, True, None, False) for name in classes]).T
    has = mix.illiquid.sum(axis=1) > 0
    illiquid, rbc = np.where(has[:, None], mix.illiquid, typical[0]), np.where(has[:, None], mix.rbc, typical[1])
    weights, rbc_weights = (amounts / amounts.sum(axis=1, keepdims=True) for amounts in (illiquid, rbc))
    falling = np.where(
        mix.total > 0, np.minimum(ratio(mix.falling.sum(axis=1), liquid), 1), _TABLE_1_PUBLIC[1] / _TABLE_1_LIQUID
    )
    return Quality(
        mix,
        weights,
        ratio(rbc_weights, weights),
        charge_rise=np.where(has, mix.added_rbc.sum(axis=1), typical[4].sum()) / illiquid.sum(axis=1),
        falling=falling,
        fallen_charge=ratio(mix.fallen_rbc.sum(axis=1), mix.falling.sum(axis=1), otherwise=_BY_CLASS[2] / 100),
    )
