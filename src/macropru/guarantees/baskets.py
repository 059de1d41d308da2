"""Other ways to choose which illiquid bonds to sell (section 5.2), in the bounded solver's market."""

import numpy as np

from macropru.core.arrays import Floats, ratio
from macropru.guarantees.capital import Need
from macropru.guarantees.solvers import Equilibrium, least_fixed_point

_LAST = 1e-9  # the weight of a class outside the basket, which is sold once the basket is gone


def sell_by_weights(
    need: Need, held: Floats, charges: Floats, weights: Floats, impacts: Floats, marked: float
) -> Equilibrium:
    """Classes are sold in proportion to `weights`, each until it runs out. All three are insurers × classes.

    `charges` are over the insurer's mean charge. `impacts` is by class, and the discount is Σ φⱼ Nⱼ.
    """
    weights = np.maximum(weights, _LAST * weights.max(initial=0) * ratio(held, held.sum(axis=1, keepdims=True)))
    # Insurers × corners × classes: what has been sold when each class in turn runs out.
    ends = np.sort(np.pad(ratio(held, weights), ((0, 0), (1, 0))), axis=1)
    corners = np.minimum(ends[..., None] * weights[:, None], held[:, None])
    sold, freed, insurers = corners.sum(axis=2), (corners * charges[:, None]).sum(axis=2), np.arange(len(held))

    def sales(discount: float) -> Floats:
        losses = discount * (marked * need.held + (1 - marked) * sold.T)
        lacking = need.sales(losses).T - freed
        enough = lacking <= 0
        after = np.where(enough.any(axis=1), enough.argmax(axis=1), lacking.shape[1] - 1)
        before = np.maximum(after - 1, 0)
        still, then = lacking[insurers, before], lacking[insurers, after]
        part = np.where(then > 0, 1, ratio(still, still - then))[:, None]
        by_class: Floats = corners[insurers, before] * (1 - part) + corners[insurers, after] * part
        return by_class

    discount = least_fixed_point(lambda c: float(sales(c).sum(axis=0) @ impacts), float(held.sum(axis=0) @ impacts))
    return Equilibrium(sales(discount).sum(axis=1), discount)
