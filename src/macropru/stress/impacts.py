"""Price impacts, in basis points per 10 billion sold: the columns of Clerc et al.'s Table 1."""

import polars as pl

from macropru.core.arrays import Floats
from macropru.core.classes import BUILT_IN_CLASSES, CASH, CORPORATE, GREENWOOD_IMPACT, UNCLASSIFIED
from macropru.core.money import Money

# A class that a column leaves blank keeps its built-in impact.
PRESETS: dict[str, dict[str, float]] = {
    "cetorelli": {},  # the built-in figures
    "greenwood": dict.fromkeys(BUILT_IN_CLASSES, GREENWOOD_IMPACT),
    "duarte-eisenbach": {CORPORATE: 10.0},
    "cont-schaanning-1d": {"government": 76.8, CORPORATE: 9.6},
    "cont-schaanning-20d": {"government": 17.3, CORPORATE: 2.15},
    "cont-schaanning-100d": {"government": 7.7, CORPORATE: 0.96},
}
DEFAULT_PRESET = "cetorelli"


def quoted_impacts(markets: pl.DataFrame, choice: str | float) -> Floats:
    """Each class's impact. The `markets` table overrules a preset; one number overrules everything."""
    name, given = pl.col("class"), pl.col("impact_given")
    if isinstance(choice, str):
        preset = name.replace_strict(PRESETS[choice], default=pl.col("price_impact"), return_dtype=pl.Float64)
        impact = pl.when(given).then("price_impact").otherwise(preset)
        impact = (
            pl.when((name == UNCLASSIFIED) & ~given).then(impact.filter(name == CORPORATE).first()).otherwise(impact)
        )
    else:
        impact = pl.lit(choice, pl.Float64)
    return markets.select(pl.when(name == CASH).then(0.0).otherwise(impact)).to_series().to_numpy()


def per_unit_sold(quoted: Floats, money: Money) -> Floats:
    """L: the fraction by which a price falls for one of the system's units sold."""
    return quoted * money.per_unit_sold(1.0)
