"""Many scenarios, each from its shock to the end of its rounds, with risk budgets alone."""

import numpy as np

from macropru.core.arrays import Flags, Floats, Ids
from macropru.core.compiled import compiled
from macropru.stress.kernel import FREE, LOCKED, LOSS, SALES, play_round

# With a row a scenario: rates by maturity, spreads by class, and price changes by class, security and institution.
Shocks = tuple[Floats, Floats, Floats, Floats, Floats]


@compiled
def _hit(ids: Ids, terms: Floats, shocks: Shocks, scenario: int, book: Floats, loss: Floats) -> None:
    """`Sensitivities.loss_share`, summed into the book with no array by position between."""
    rates, spread, of_class = shocks[0][scenario], shocks[1][scenario], shocks[2][scenario]
    of_security, of_firm = shocks[3][scenario], shocks[4][scenario]
    for p in range(len(ids)):
        i, k, below, security = ids[p, 0], ids[p, 1], ids[p, 2], ids[p, 3]
        free, locked, duration, convexity, beyond = terms[p, 0], terms[p, 1], terms[p, 2], terms[p, 3], terms[p, 4]
        shift = rates[below] + beyond * (rates[below + 1] - rates[below]) + spread[k]
        share = min(
            (duration - 0.5 * convexity * shift) * shift - of_class[k] - of_security[security] - of_firm[i], 1.0
        )
        book[FREE, k, i] += free * (1 - share)
        book[LOCKED, k, i] += locked * (1 - share)
        loss[i] += (free + locked) * share


@compiled
def run_scenarios(
    ids: Ids,
    terms: Floats,
    shocks: Shocks,
    sales_per_loss: Floats,
    impact: Floats,
    order: Ids,
    tier_ends: Ids,
    floor: float,
    most_rounds: int,
) -> tuple[Floats, Floats, Floats, Ids, Flags]:
    """Each one's direct losses, its `totals` and `market` at the end, its rounds, and whether they converged."""
    count, classes, firms = len(shocks[0]), len(impact), len(sales_per_loss)
    direct, totals, markets = np.zeros((count, firms)), np.zeros((count, 4, firms)), np.zeros((count, 3, classes))
    rounds, converged, needs = np.zeros(count, np.int64), np.zeros(count, np.bool_), np.zeros((3, firms))
    for s in range(count):
        book = np.zeros((4, classes, firms))
        _hit(ids, terms, shocks, s, book, direct[s])
        for i in range(firms):
            totals[s, LOSS, i] = direct[s, i]
        while True:
            own, market = totals[s], markets[s]
            if rounds[s] == most_rounds:  # one round past the last shows whether more would come, and leaves no mark
                own, market = own.copy(), market.copy()
            for i in range(firms):
                needs[SALES, i] = sales_per_loss[i] * own[LOSS, i]
            converged[s] = not play_round(book, needs, own, market, impact, order, tier_ends, floor)
            if converged[s] or rounds[s] == most_rounds:
                break
            rounds[s] += 1
    return direct, totals, markets, rounds, converged
