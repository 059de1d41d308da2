"""The paper's job, beside QuantLib revaluing it swap by swap.

    python benchmarks/margin.py

The job is 20 firms, 60 buckets, 10,000 paths, 40 quarters and two policies, on the built-in model. QuantLib's time
is extrapolated from a sample, and is for values alone; ours includes initial margin on every path. Unix only.
"""

from functools import partial

import numpy as np
import polars as pl
import QuantLib as ql
from timing import machine, peak_gigabytes, timed

import macropru as mp
from macropru.sample.swap_users import PAPER_ASSUMPTIONS

FIRMS, PATHS, QUARTERS, POLICIES = 20, 10_000, 40, ("constant-maturity", "duration-extension")
PEER_CURVES, REPEATS = 300, 3
LEAST_RATIO, GIGABYTES_LIMIT = 2_000, 1.5


def trades(count: int) -> mp.System:
    rng = np.random.default_rng(0)
    swaps = {
        "institution": [f"Firm {number % FIRMS}" for number in range(count)],
        "side": rng.choice(["receive", "pay"], count),
        "notional": rng.lognormal(17, 1, count),
        "maturity": np.datetime64("2014-09-30") + rng.integers(1, 30 * 365, count),
        "fixed_rate": rng.uniform(0.01, 0.05, count),
    }
    return mp.read_system(swaps=pl.DataFrame(swaps), as_of="2014-09-30")


def quantlib_seconds_a_swap() -> float:
    """One firm's 60 swaps are built once, and valued on each of some curves."""
    today, count, handle = (
        ql.Date(30, 9, 2014),
        ql.Thirty360(ql.Thirty360.European),
        ql.RelinkableYieldTermStructureHandle(),
    )
    ql.Settings.instance().evaluationDate = today
    quarter, calendar = ql.Period(3, ql.Months), ql.NullCalendar()
    index = ql.IborIndex("rate", quarter, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, count, handle)
    swaps = []
    for years in range(1, 31):
        dates = ql.MakeSchedule(today, today + ql.Period(years, ql.Years), quarter)
        for side in (ql.Swap.Receiver, ql.Swap.Payer):
            swaps.append(ql.VanillaSwap(side, 1e6, dates, 0.03, count, dates, index, 0.0, count))
            swaps[-1].setPricingEngine(ql.DiscountingSwapEngine(handle))
    nodes = [today + ql.Period(years, ql.Years) for years in (0, 1, 3, 7, 15, 30)]
    curves = np.random.default_rng(0).uniform(0.01, 0.05, (PEER_CURVES, len(nodes))).tolist()

    def revalue() -> float:
        total = 0.0
        for yields in curves:
            handle.linkTo(ql.ZeroCurve(nodes, yields, count))
            total += sum(swap.NPV() for swap in swaps)
        return total

    return timed(revalue, REPEATS)[1] / (PEER_CURVES * len(swaps))


def main() -> None:
    run = partial(mp.project_margin, policy=POLICIES, paths=PATHS)
    system = mp.sample_swap_users()
    mp.project_margin(system, paths=2, years=1)  # compile
    _, ours = timed(partial(run, system, **PAPER_ASSUMPTIONS), REPEATS)
    memory = peak_gigabytes()
    few, many = (timed(partial(run, trades(count)))[1] for count in (100, 100_000))
    memory_in_all, each = peak_gigabytes(), quantlib_seconds_a_swap()
    peer = each * FIRMS * 60 * PATHS * QUARTERS * len(POLICIES)
    met = peer / ours >= LEAST_RATIO and memory < GIGABYTES_LIMIT
    print(f"""\
{machine()}

| Work | Seconds | Peak memory so far |
| --- | --- | --- |
| **The paper's job** | **{ours:.1f}** | **{memory:.2f} GB** |
| The same on 100 dated trades | {few:.1f} | |
| The same on 100,000 dated trades | {many:.1f} | {memory_in_all:.2f} GB |
| Peer: QuantLib, at {each * 1e6:.0f} microseconds a swap | {peer:,.0f} ({peer / 3600:.1f} hours) | |

That is {peer / ours:,.0f} times as fast.
The target of {LEAST_RATIO:,} times and {GIGABYTES_LIMIT} GB is {"met" if met else "MISSED"}.""")


if __name__ == "__main__":
    main()
