"""A round of sales and price falls, for N institutions and K classes: the paper's A₂ L F′ R A D Δr."""

import numpy as np

from macropru.core.arrays import Floats, Ids
from macropru.core.compiled import compiled

VANISHED = 1e-12  # a round's sales, as a share of all before it
# The layers of `book`, each K × N. ILLIQUID is the part of FREE whose sale frees capital; SOLD is the round's.
FREE, LOCKED, ILLIQUID, SOLD = range(4)
# The rows of `needs` and of `totals` so far, each N.
SALES, CASH, ILLIQUID_SALES, LOSS = range(4)
# The rows of `market`, each K: the round's sales and fall, and the fall since the shock.
VOLUME, FALL, DROP = range(3)


@compiled
def _sell(book: Floats, needs: Floats, totals: Floats, order: Ids, tier_ends: Ids, work: Floats) -> None:
    """First the illiquid sales that capital needs. Then what is still lacking: by tier, and pro rata within one."""
    first, lacking, tier, firms = work[0], work[1], work[2], book.shape[2]
    first[:] = 0.0
    for k in range(len(order)):
        for i in range(firms):
            first[i] += book[ILLIQUID, k, i]
    for i in range(firms):
        for_capital = min(max(needs[ILLIQUID_SALES, i] - totals[ILLIQUID_SALES, i], 0.0), first[i])
        first[i] = for_capital / first[i] if for_capital > 0 else 0.0
        lacking[i] = max(needs[SALES, i] - totals[SALES, i], needs[CASH, i] - totals[CASH, i]) - for_capital
    start, any_for_capital = 0, first.any()
    for end in tier_ends:
        if not any_for_capital and lacking.max() <= 0:  # as a rule, the first tiers meet every need
            for k in order[start:]:
                book[SOLD, k] = 0.0
            return
        tier[:] = 0.0
        for k in order[start:end]:
            for i in range(firms):
                tier[i] += max(book[FREE, k, i] - first[i] * book[ILLIQUID, k, i], 0.0)
        for i in range(firms):
            taken = min(max(lacking[i], 0.0), tier[i])
            tier[i], lacking[i] = taken / tier[i] if taken > 0 else 0.0, lacking[i] - taken
        for k in order[start:end]:
            free, illiquid, sold, counted = book[FREE, k], book[ILLIQUID, k], book[SOLD, k], work[3]
            for i in range(firms):
                early = first[i] * illiquid[i]
                sold[i] = early + tier[i] * max(free[i] - early, 0.0)
                gone = early + tier[i] * (illiquid[i] - early)
                counted[i], illiquid[i] = counted[i] + gone, max(illiquid[i] - gone, 0.0)
        start = end


@compiled
def play_round(
    book: Floats,
    needs: Floats,
    totals: Floats,
    market: Floats,
    impact: Floats,
    order: Ids,
    tier_ends: Ids,
    floor: float,
) -> bool:
    """Moves `book`, `totals` and `market` on by a round. False, with `totals` as they were, if sales have vanished.

    An institution loses on all that it held, the units that it sold included. `floor` is the largest drop.
    """
    classes, firms = book.shape[1], book.shape[2]
    work = np.zeros((4, firms))
    _sell(book, needs, totals, order, tier_ends, work)
    for k in range(classes):
        volume = 0.0
        for i in range(firms):
            volume += book[SOLD, k, i]
        market[VOLUME, k] = volume
    if market[VOLUME].sum() <= VANISHED * totals[SALES].sum():
        return False
    sales, cash, loss = totals[SALES], totals[CASH], totals[LOSS]
    for k in range(classes):
        drop, free, locked, illiquid, sold = (
            market[DROP, k],
            book[FREE, k],
            book[LOCKED, k],
            book[ILLIQUID, k],
            book[SOLD, k],
        )
        fall = min(impact[k] * market[VOLUME, k], max(floor - drop, 0.0) / (1 - drop) if drop < 1 else 0.0)
        market[FALL, k], market[DROP, k] = fall, drop + (1 - drop) * fall
        if market[VOLUME, k] == 0:
            continue
        for i in range(firms):
            loss[i] += (free[i] + locked[i]) * fall
            sales[i] += sold[i]
            cash[i] += sold[i] * (1 - fall)
        for i in range(firms):
            free[i] = (free[i] - sold[i]) * (1 - fall)
            locked[i] *= 1 - fall
            illiquid[i] *= 1 - fall
    for i in range(firms):
        totals[ILLIQUID_SALES, i] += work[3, i]
    return True
