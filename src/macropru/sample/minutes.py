"""Simulated one-minute returns, for the sample and for measuring how often intervals cover."""

import math
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Floats

MINUTES = 390
MARKET_NOISE, TREASURY_NOISE, FIRM_NOISE = 4.8e-4, 1.6e-4, 4e-4
_TREASURY_ON_MARKET = -0.15
_FREEDOM, _VOLATILITY_STEP = 5, 0.025
_TWO_TO_HALF_PAST = slice(270, 300)


@dataclass(frozen=True, eq=False)
class Days:
    """Days × minutes. `scale` is the volatility of stocks, relative to its usual level."""

    market: Floats
    treasury: Floats
    scale: Floats
    volatile: bool

    def noise(self, rng: np.random.Generator) -> Floats:
        """A stock's own returns, in units of its usual volatility."""
        return self.scale * _shocks(rng, len(self.scale), self.volatile)


def _shocks(rng: np.random.Generator, days: int, fat_tails: bool) -> Floats:
    if fat_tails:
        return rng.standard_t(_FREEDOM, (days, MINUTES)) * math.sqrt((_FREEDOM - 2) / _FREEDOM)
    return rng.standard_normal((days, MINUTES))


def simulate_days(rng: np.random.Generator, days: int, volatile: bool, burst: Floats | float = 1.0) -> Days:
    """`volatile` days have fat tails, and volatility that wanders and is highest at the open and the close.

    `burst` multiplies the Treasury's returns from 14:00 to 14:30, on every day or day by day.
    """
    stocks = bonds = np.ones((days, MINUTES))
    if volatile:
        elapsed = (np.arange(MINUTES) + 0.5) / MINUTES
        smile = 0.7 + 1.6 * np.exp(-12 * elapsed) + 0.5 * np.exp(-15 * (1 - elapsed))
        walks = np.exp(rng.normal(0, _VOLATILITY_STEP, (2, days, MINUTES)).cumsum(axis=-1))
        stocks, bonds = smile * walks[0], np.sqrt(smile) * walks[1]
    market = MARKET_NOISE * stocks * _shocks(rng, days, volatile)
    treasury = _TREASURY_ON_MARKET * market + TREASURY_NOISE * bonds * _shocks(rng, days, volatile)
    treasury[:, _TWO_TO_HALF_PAST] *= np.reshape(burst, (-1, 1))
    return Days(market, treasury, stocks, volatile)
