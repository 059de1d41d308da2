"""Maturity buckets, spread over quarters by a beta distribution with their mean and variance."""

import numpy as np
import polars as pl
from scipy.special import betainc

from macropru.margin.ladder import LONGEST_NEW_SWAP, QUARTER


def spread_buckets(buckets: pl.DataFrame) -> pl.DataFrame:
    """A row for each bucket and quarter, with `maturity`. One distribution serves an institution's side.

    Each bucket takes the slice of it that its place in the order gives, and so keeps its notional, rate and account.
    """
    parts = buckets.partition_by("institution_id", "receives", maintain_order=True)
    return pl.concat(_spread(part) for part in parts)


def _spread(buckets: pl.DataFrame) -> pl.DataFrame:
    low = buckets["maturity_from"].fill_null(0).to_numpy()
    longest = float(np.ceil(np.nanmax([LONGEST_NEW_SWAP, *buckets["maturity_to"].to_numpy(), *(low + 1)])))
    high, notional = buckets["maturity_to"].fill_null(longest).to_numpy(), buckets["notional"].to_numpy()
    middle, weight = (low + high) / 2 / longest, notional / notional.sum()
    mean = weight @ middle
    variance = weight @ ((middle - mean) ** 2 + ((high - low) / longest) ** 2 / 12)
    concentration = mean * (1 - mean) / variance - 1

    maturities = np.arange(1, 4 * longest + 1) * QUARTER
    edges = np.concatenate([[0], maturities[:-1] + QUARTER / 2, [longest]]) / longest
    cumulative = betainc(mean * concentration, (1 - mean) * concentration, edges)
    _, place = np.unique(middle, return_inverse=True)
    share = np.bincount(place, weight)
    ends = np.cumsum(share)[place, None]
    overlap = np.diff(np.clip(cumulative, ends - share[place, None], ends), axis=1)
    overlap[overlap < 1e-12 * share[place, None]] = 0
    bucket, cell = np.nonzero(overlap)
    amounts = notional[:, None] * overlap / overlap.sum(axis=1, keepdims=True)
    return buckets[bucket].with_columns(maturity=maturities[cell], notional=amounts[bucket, cell])
