"""Dynamic conditional gamma, from Engle's DCC-GARCH(1,1) on the firm's, market's and Treasury's daily returns."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter

from macropru.core.arrays import Floats

LEAST_DAYS = 250
_MOST_PERSISTENCE = 0.9999
_STARTS = ((0.01, 0.98), (0.03, 0.95), (0.05, 0.85), (0.02, 0.5))


class NotConvergedError(ArithmeticError):
    pass


@dataclass(frozen=True, eq=False)
class Dcc:
    """`covariances` is T × N × N: each day's, given the days before it."""

    a: float
    b: float
    covariances: Floats


def garch(returns: Floats) -> tuple[Floats, Floats]:
    """Conditional volatility and standardised residuals. On decimal returns arch would stop where it starts."""
    from arch import arch_model

    scale = returns.std()
    model = arch_model(returns / scale, p=1, q=1, rescale=False)
    with warnings.catch_warnings():  # arch sets filters of its own
        fit = model.fit(disp="off", show_warning=False, options={"maxiter": 500})
        if fit.convergence_flag:
            usual = np.array([0.0, 0.05, 0.08, 0.87])
            fit = model.fit(disp="off", show_warning=False, starting_values=usual, options={"maxiter": 500})
    if fit.convergence_flag:
        raise NotConvergedError
    return np.asarray(fit.conditional_volatility) * scale, np.asarray(fit.std_resid)


def correlations(shocks: Floats, a: float, b: float) -> Floats:
    """Qₜ = (1 − a − b) S + a zₜ₋₁ zₜ₋₁ᵀ + b Qₜ₋₁ from Q₁ = S, scaled to a unit diagonal."""
    outer = shocks[:, :, None] * shocks[:, None, :]
    target = _unit_diagonal(outer.mean(axis=0))
    return _unit_diagonal(target + lfilter([0, a], [1, -b], outer - target, axis=0))


def _unit_diagonal(matrices: Floats) -> Floats:
    scale = np.sqrt(np.diagonal(matrices, axis1=-2, axis2=-1))
    scaled: Floats = matrices / scale[..., :, None] / scale[..., None, :]
    return scaled


def fit_dcc(margins: list[tuple[Floats, Floats]]) -> Dcc:
    """By Gaussian likelihood, from each series' `garch`. It is sought over a + b and a's share of that."""
    volatility, shocks = (np.column_stack(side) for side in zip(*margins, strict=True))

    def cost(point: Floats) -> float:
        """The mean of ln |R| + zᵀ R⁻¹ z."""
        factors = np.linalg.cholesky(correlations(shocks, point[0] * point[1], point[0] * (1 - point[1])))
        whitened = shocks.copy()
        for k in range(shocks.shape[1]):
            whitened[:, k] = (shocks[:, k] - np.vecdot(factors[:, k, :k], whitened[:, :k])) / factors[:, k, k]
        return float((2 * np.log(np.diagonal(factors, axis1=1, axis2=2)) + whitened**2).sum() / len(shocks))

    start = min((np.array([a + b, a / (a + b)]) for a, b in _STARTS), key=cost)
    found = minimize(cost, start, method="SLSQP", bounds=[(0, _MOST_PERSISTENCE), (0, 0.9)], tol=1e-10)
    if not found.success:
        raise NotConvergedError
    a, b = float(found.x[0] * found.x[1]), float(found.x[0] * (1 - found.x[1]))
    return Dcc(a, b, correlations(shocks, a, b) * volatility[:, :, None] * volatility[:, None, :])


def conditional_gammas(covariances: Floats) -> dict[str, Floats]:
    """The paper's σ₁₃ / σ₃₃, which leaves the market in, and the coefficient with the market held still."""
    partial = np.asarray(np.linalg.solve(covariances[:, 1:, 1:], covariances[:, 1:, :1])[:, -1, 0], dtype=np.float64)
    return {"gamma_ratio": covariances[:, 0, 2] / covariances[:, 2, 2], "gamma_partial": partial}
