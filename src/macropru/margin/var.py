"""The quarterly VAR: xₜ = c + A₁ xₜ₋₁ + … + Aₚ xₜ₋ₚ + εₜ, on six yields, the Baa yield, growth and inflation."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.core.errors import refuse
from macropru.margin.history import VARIABLES, YIELDS

PAPER_FUNDS_MULTIPLE = 1.072
RATES = len(YIELDS) + 1  # the yields and Baa come first
_QUARTERS_A_COEFFICIENT = 4


@dataclass(frozen=True, eq=False)
class Var:
    """For V variables and p lags. The estimates' covariance is `shocks` ⊗ `spread`.

    coefficients    (1 + V p) × V: the constant, then the latest lag first
    shocks, spread  V × V, the covariance of ε; and (XᵀX)⁻¹
    state           p × V, today first
    highest         each rate's historical maximum
    funds_multiple  the funds rate over the zero-maturity yield
    """

    coefficients: Floats
    shocks: Floats
    spread: Floats
    state: Floats
    highest: Floats
    funds_multiple: float
    quarters: int
    last_quarter: str


def fit_var(table: pl.DataFrame, yields_today: Floats, lags: int) -> Var:
    """By OLS. Paths start from today's yields, with Baa at its last quarter's spread and all else as it last was."""
    values = table.select(VARIABLES).to_numpy()
    windows = [values[lags - lag : max(len(values) - lag, 0)] for lag in range(lags + 1)]
    usable = ~np.isnan(np.hstack(windows)).any(axis=1)
    outcome, design = windows[0][usable], np.column_stack([np.ones(len(usable)), *windows[1:]])[usable]
    quarters, count = design.shape
    if quarters < (least := _QUARTERS_A_COEFFICIENT * count):
        cause = f"there is too little history for the VAR: {quarters} whole quarters, where it needs {least}"
        mend = "Give longer series, fewer --lags or a later --as-of, or --years 0 for today's values alone."
        raise refuse(cause, mend, "market_data")
    coefficients, _, rank, _ = np.linalg.lstsq(design, outcome, rcond=1e-9)
    if rank < count:
        cause = "the VAR cannot be estimated, since some of its series are constant or move as one"
        raise refuse(cause, "Give real series, or --years 0 for today's values alone.", "market_data")

    residuals = outcome - design @ coefficients
    latest = table.drop_nulls(VARIABLES).select(VARIABLES).to_numpy()[::-1][:lags].copy()
    latest[0, len(YIELDS)] += yields_today[-2] - latest[0, len(YIELDS) - 2]  # Baa moves with the 15-year yield
    latest[0, : len(YIELDS)] = yields_today
    last = table["quarter"][lags:].filter(usable)[-1]
    return Var(
        coefficients,
        shocks=residuals.T @ residuals / (quarters - count),
        spread=np.asarray(np.linalg.inv(design.T @ design), dtype=np.float64),
        state=latest,
        highest=np.fmax(np.nanmax(values[:, :RATES], axis=0), latest[0, :RATES]),
        funds_multiple=_funds_multiple(table),
        quarters=quarters,
        last_quarter=f"{last.year}Q{(last.month + 2) // 3}",
    )


def _funds_multiple(table: pl.DataFrame) -> float:
    """A regression through the origin, or the paper's figure where there is no funds rate."""
    short, funds = table.select(YIELDS[0], "funds").drop_nulls().to_numpy().T
    return float(short @ funds / (short @ short)) if len(short) >= 20 else PAPER_FUNDS_MULTIPLE
