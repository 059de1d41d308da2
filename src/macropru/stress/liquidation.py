"""Which classes an institution sells: the paper's F."""

from collections.abc import Callable

import numpy as np

from macropru.core.arrays import Floats, ratio

# Classes are sold from the lowest rank up, and pro rata among equal ranks.
ORDERS: dict[str, Callable[[Floats], Floats]] = {
    "waterfall": lambda impact: impact,
    "illiquid-first": lambda impact: -impact,
    "pro-rata": np.zeros_like,
}


class Liquidation:
    def __init__(self, rule: str, impact: Floats) -> None:
        _, self._tier_of_class = np.unique(ORDERS[rule](impact), return_inverse=True)
        self._classes_by_tier = np.argsort(self._tier_of_class, kind="stable")
        self._tier_starts = np.flatnonzero(np.diff(self._tier_of_class[self._classes_by_tier], prepend=-1))

    def sales(self, need: Floats, sellable: Floats) -> Floats:
        """Institution-by-class sales that meet `need`, or all that is `sellable` where that is less."""
        in_tier = np.add.reduceat(sellable[:, self._classes_by_tier], self._tier_starts, axis=1)
        before_tier = np.zeros_like(in_tier)
        np.cumsum(in_tier[:, :-1], axis=1, out=before_tier[:, 1:])
        share = ratio(np.clip(need[:, None] - before_tier, 0, in_tier), in_tier)
        return sellable * share[:, self._tier_of_class]
