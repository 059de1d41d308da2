"""Realized gamma with both intervals, beside statsmodels' RollingOLS doing only the block regressions.

    python benchmarks/gamma.py

Ours runs from the price grid: returns, filters, the regression and both intervals, on one core.
"""

from functools import partial

import numpy as np
from statsmodels.regression.rolling import RollingOLS
from timing import machine, timed

from macropru.gamma.estimator import estimate, five_minute_returns
from macropru.sample.minutes import FIRM_NOISE, simulate_days

DAYS, FIRMS, PEER_DAYS = 1_000, 20, 100
BLOCK, LEVEL, REPEATS = 96, 0.9, 5
LEAST_RATIO = 500


def log_prices(returns: np.ndarray) -> np.ndarray:
    return np.pad(returns.cumsum(axis=1), ((0, 0), (1, 0)))


def filtered(prices: np.ndarray) -> np.ndarray:
    returns = five_minute_returns(prices, 1)
    return returns[1:] - np.polyval(np.polyfit(returns[:-1], returns[1:], 1), returns[:-1])


def main() -> None:
    rng = np.random.default_rng(0)
    days = simulate_days(rng, DAYS, volatile=True)
    regressors = [log_prices(days.market), log_prices(days.treasury)]
    firms = [log_prices(1.2 * days.market - 0.2 * days.treasury + FIRM_NOISE * days.noise(rng)) for _ in range(FIRMS)]

    _, first_call = timed(partial(estimate, regressors, firms[:1], 1, BLOCK, LEVEL))
    ours, many = timed(partial(estimate, regressors, firms, 1, BLOCK, LEVEL), REPEATS)
    _, alone = timed(partial(estimate, regressors, firms[:1], 1, BLOCK, LEVEL), REPEATS)
    many, alone = many / (DAYS * FIRMS), alone / DAYS

    outcomes = [filtered(firms[0][day]) for day in range(PEER_DAYS)]
    designs = [np.column_stack([np.ones(385), *(filtered(x[day]) for x in regressors)]) for day in range(PEER_DAYS)]

    def peer(params_only: bool) -> np.ndarray:
        fits = (RollingOLS(y, x, BLOCK).fit(params_only=params_only) for y, x in zip(outcomes, designs, strict=True))
        return np.array([fit.params[BLOCK - 1 :, -1] for fit in fits])

    blocks, lean = timed(partial(peer, True), REPEATS)
    _, usual = timed(partial(peer, False), REPEATS)
    lean, usual = lean / PEER_DAYS, usual / PEER_DAYS
    distances = np.abs(blocks - ours.coefficients[0, :PEER_DAYS, -1:])
    half_widths = np.quantile(distances, LEVEL, axis=1, method="inverted_cdf") * np.sqrt(BLOCK / 385)
    gap = np.abs(half_widths - ours.subsample_half_width[0, :PEER_DAYS]).max()
    print(f"""\
{machine()}

| Work | Microseconds a firm-day | RollingOLS over it | With `params_only` over it |
| --- | --- | --- | --- |
| **{FIRMS} firms on {DAYS:,} days** | **{many * 1e6:.1f}** | **{usual / many:,.0f}** | **{lean / many:,.0f}** |
| One firm alone | {alone * 1e6:.1f} | {usual / alone:,.0f} | {lean / alone:,.0f} |
| Peer: RollingOLS | {usual * 1e6:,.0f} | | |
| Peer: RollingOLS with `params_only` | {lean * 1e6:,.0f} | | |

The first call took {first_call:.1f} s, to compile or load. The paper's half-widths differ by at most {gap:.0e}.
The target of {LEAST_RATIO} times is {"met" if lean / many >= LEAST_RATIO else "MISSED"}.""")


if __name__ == "__main__":
    main()
