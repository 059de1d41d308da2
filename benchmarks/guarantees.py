"""100 insurers, eight scenarios and the attribution on 100,000 paths, beside simulating each insurer on its own."""

import numpy as np
import polars as pl
from scipy.optimize import brentq
from timing import machine, peak_gigabytes, timed

import macropru as mp
from macropru.sample.annuity_writers import SETTINGS, guarantee_columns

INSURERS, PATHS, YEARS, PEER_INSURERS = 100, 100_000, 18, 3
SECONDS_LIMIT, GIGABYTES_LIMIT = 10, 1.5


def industry() -> pl.DataFrame:
    rng = np.random.default_rng(0)
    assets = rng.lognormal(9.5, 1, INSURERS)
    sheets = {"institution": [f"Insurer {n}" for n in range(INSURERS)], "assets": assets, "equity": assets / 10}
    shares = {"illiquid_share": 0.4, "stock_share": 0.04, "illiquid_charge": 0.027}
    return pl.DataFrame(sheets | guarantee_columns(rng, assets / 10) | shares)


def strike_on_its_own(reserve_ratio: float) -> float:
    """The peer does less: one strike, with no hedge, delta or scenario."""
    index = np.exp(np.cumsum(np.random.default_rng(1).normal(0.07 - 0.18**2 / 2, 0.18, (PATHS, YEARS)), axis=1))
    discount = np.exp(-0.03 * np.arange(1, YEARS + 1))

    def gap(strike: float) -> float:
        losses = (discount * np.maximum(strike - index, 0)).max(axis=1)
        return np.sort(losses)[-int(0.3 * PATHS) :].mean() - reserve_ratio

    return brentq(gap, 0.01, 2, xtol=1e-6)


def main() -> None:
    table = industry()
    system = mp.read_system(institutions=table, **SETTINGS)
    result, ours = timed(lambda: mp.guarantee_stress(system, paths=PATHS), 3)
    memory, (_, others) = peak_gigabytes(), timed(lambda: dict(result.tables))
    memory_in_all, firms = peak_gigabytes(), result.insurers
    ratios = (table["guarantee_reserve"] / table["account_value"]).head(PEER_INSURERS)
    peer = timed(lambda: [strike_on_its_own(own) for own in ratios])[1] * INSURERS / PEER_INSURERS
    reserve, delta = firms["reserve_simulation_error"] / firms["guarantee_reserve"], firms["delta_simulation_error"]
    met = ours < SECONDS_LIMIT and memory < GIGABYTES_LIMIT
    print(f"""\
{machine()}

| Work | Seconds | Peak memory so far |
| --- | --- | --- |
| **Strikes, eight scenarios and the attribution** | **{ours:.1f}** | **{memory:.2f} GB** |
| Sensitivity and all other tables | {others:.1f} | {memory_in_all:.2f} GB |
| Peer: NumPy, finding only each insurer's strike on its own | {peer:.1f} | |

The reserve's simulation error is {reserve.median():.1%} for the median insurer and at most {reserve.max():.1%}; \
that of delta is {delta.median():.3f} and at most {delta.max():.2f}.
The target of {SECONDS_LIMIT} seconds and {GIGABYTES_LIMIT} GB is {"met" if met else "MISSED"}.""")


if __name__ == "__main__":
    main()
