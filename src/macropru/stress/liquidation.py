"""Which classes an institution sells: the paper's F."""

from collections.abc import Callable

import numpy as np

from macropru.core.arrays import Floats, Ids

# Classes are sold from the lowest rank up, and pro rata among equal ranks.
ORDERS: dict[str, Callable[[Floats], Floats]] = {
    "waterfall": lambda impact: impact,
    "illiquid-first": lambda impact: -impact,
    "pro-rata": np.zeros_like,
}


def tiers_of(rule: str, impact: Floats) -> tuple[Ids, Ids]:
    """The classes in the order in which they are sold, and the place after each tier of equals."""
    ranks = ORDERS[rule](impact)
    return np.argsort(ranks, kind="stable"), np.unique(ranks, return_counts=True)[1].cumsum()
