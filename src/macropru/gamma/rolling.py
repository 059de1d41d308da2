"""Rolling gamma: OLS on a trailing window of daily returns (the paper's Appendix A)."""

import numpy as np
import polars as pl
from scipy.special import ndtri

from macropru.core.arrays import Flags, Floats, Ids
from macropru.gamma.kernels import LEAST_OWN_VARIANCE
from macropru.gamma.realized import as_dates, excludes_zero


def identified(regressors: Floats, window: int) -> Flags:
    """For each full window, whether every regressor varies, and not only as the others do."""

    def sums(values: Floats) -> Floats:
        running = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
        in_windows: Floats = running[window:] - running[:-window]
        return in_windows

    totals = sums(regressors)
    gram = sums(regressors[:, :, None] * regressors[:, None, :]) - totals[:, :, None] * totals[:, None, :] / window
    variances = np.diagonal(gram, axis1=1, axis2=2)
    varies = variances.min(axis=1) > 1e-14
    scale = np.sqrt(np.where(varies[:, None], variances, 1))
    least = np.linalg.eigvalsh(gram / scale[:, :, None] / scale[:, None, :])[:, 0]
    return np.asarray(varies & (least > LEAST_OWN_VARIANCE / 2))


def rolling_gamma(dates: Ids, returns: Floats, regressors: Floats, window: int, level: float) -> pl.DataFrame:
    """With White's intervals. A window that cannot identify gamma has no row."""
    from statsmodels.regression.rolling import RollingOLS

    design = np.column_stack([np.ones(len(returns)), regressors])
    with np.errstate(all="ignore"):
        fit = RollingOLS(returns, design, window=window).fit(cov_type="HC0")
        coefficients, errors = fit.params[window - 1 :], fit.bse[window - 1 :, -1]
    gamma, half_width = coefficients[:, -1], ndtri((1 + level) / 2) * errors
    table = pl.DataFrame(
        {
            "date": as_dates(dates[window - 1 :]),
            "n": window,
            "beta": coefficients[:, 1],
            "gamma": gamma,
            "lower": gamma - half_width,
            "upper": gamma + half_width,
        }
    )
    usable = identified(regressors, window) & np.isfinite(gamma + half_width)
    return table.filter(usable).with_columns(significant=excludes_zero("lower", "upper"))
