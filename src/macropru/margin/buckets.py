"""Maturity buckets, spread over quarters by a beta distribution that is fitted to them."""

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import betainc

from macropru.core.arrays import Floats
from macropru.margin.ladder import LONGEST_NEW_SWAP, QUARTER

_REACH = 2.0  # in logs, from the estimate by moments


def spread_buckets(buckets: pl.DataFrame) -> pl.DataFrame:
    """A row for each bucket and quarter, with `maturity`. One distribution serves an institution's side.

    Each bucket takes the slice of it that its place in the order gives, and so keeps its notional, rate and account.
    """
    parts = buckets.partition_by("institution_id", "receives", maintain_order=True)
    return pl.concat(_spread(part) for part in parts)


def fit_beta(low: Floats, high: Floats, weight: Floats) -> Floats:
    """α and β by maximum likelihood, for shares of notional in buckets on 0 to 1.

    Under three buckets the likelihood has no peak. Then, or if it is not found, they match the mean and variance
    that notional would have if it were even within each bucket.
    """
    middle = (low + high) / 2
    mean = weight @ middle
    variance = weight @ ((middle - mean) ** 2 + (high - low) ** 2 / 12)
    by_moments: Floats = np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1)
    if len(np.unique(middle)) < 3:
        return by_moments

    def cost(logs: Floats) -> float:
        alpha, beta = np.exp(logs)
        return float(-weight @ np.log(np.maximum(betainc(alpha, beta, high) - betainc(alpha, beta, low), 1e-300)))

    start = np.log(by_moments)
    found = minimize(cost, start, method="Nelder-Mead", bounds=[(x - _REACH, x + _REACH) for x in start], tol=1e-8)
    inside = np.abs(found.x - start).max() < 0.99 * _REACH
    return np.exp(found.x) if found.success and inside else by_moments


def _spread(buckets: pl.DataFrame) -> pl.DataFrame:
    low = buckets["maturity_from"].fill_null(0).to_numpy()
    longest = float(np.ceil(np.nanmax([LONGEST_NEW_SWAP, *buckets["maturity_to"].to_numpy(), *(low + 1)])))
    high, notional = buckets["maturity_to"].fill_null(longest).to_numpy(), buckets["notional"].to_numpy()
    middle, weight = (low + high) / 2 / longest, notional / notional.sum()

    alpha, beta = fit_beta(low / longest, high / longest, weight)
    maturities = np.arange(1, 4 * longest + 1) * QUARTER
    edges = np.concatenate([[0], maturities[:-1] + QUARTER / 2, [longest]]) / longest
    cumulative = betainc(alpha, beta, edges)
    _, place = np.unique(middle, return_inverse=True)
    share = np.bincount(place, weight)
    ends = np.cumsum(share)[place, None]
    overlap = np.diff(np.clip(cumulative, ends - share[place, None], ends), axis=1)
    overlap[overlap < 1e-12 * share[place, None]] = 0
    bucket, cell = np.nonzero(overlap)
    amounts = notional[:, None] * overlap / overlap.sum(axis=1, keepdims=True)
    return buckets[bucket].with_columns(maturity=maturities[cell], notional=amounts[bucket, cell])
