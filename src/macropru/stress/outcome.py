"""A cascade's rounds, added up."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from macropru.core.arrays import Floats, Ids
from macropru.stress.cascade import Cascade


@dataclass(frozen=True, eq=False)
class Outcome:
    """For N institutions, K classes and T rounds.

    sales, free_loss, locked_loss   N × K; the two losses make up the spillover
    proceeds, remaining, caused     N; `caused` is the whole system's loss from an institution's sales
    illiquid_sales                  N, those that count toward capital
    price_fall                      K, below the price just after the shock
    round_sales, round_losses       T
    """

    sales: Floats
    free_loss: Floats
    locked_loss: Floats
    proceeds: Floats
    remaining: Floats
    caused: Floats
    illiquid_sales: Floats
    price_fall: Floats
    round_sales: Floats
    round_losses: Floats
    converged: bool

    @property
    def spillover(self) -> Floats:
        return self.free_loss + self.locked_loss


def run_cascade(cascade: Cascade) -> Outcome:
    book = cascade.book
    sales, free_loss, locked_loss = (np.zeros_like(book.free) for _ in range(3))
    proceeds, caused, illiquid_sales = (np.zeros_like(cascade.direct_loss) for _ in range(3))
    price_fall = np.zeros_like(cascade.impact)
    round_sales, round_losses = [], []

    rounds, last = cascade.rounds(), None
    for step in islice(rounds, cascade.most_rounds):
        held_by_class = step.book.held.sum(axis=0)
        sales += step.sold
        free_loss += step.book.free * step.fall
        locked_loss += step.book.locked * step.fall
        proceeds += step.proceeds
        illiquid_sales += step.illiquid_sold
        caused += np.einsum("ik,k->i", step.sold, step.fall_per_sale * held_by_class)
        price_fall += (1 - price_fall) * step.fall
        round_sales.append(step.sold.sum())
        round_losses.append((held_by_class * step.fall).sum())
        last = step

    book = book if last is None else last.book_after
    # The closed form's book is the one before the shock, so the direct loss is still in it.
    remaining = book.held.sum(axis=1) - (cascade.direct_loss if cascade.linear else 0)
    return Outcome(
        sales=sales,
        free_loss=free_loss,
        locked_loss=locked_loss,
        proceeds=proceeds,
        remaining=remaining,
        caused=caused,
        illiquid_sales=illiquid_sales,
        price_fall=price_fall,
        round_sales=np.array(round_sales, dtype=float),
        round_losses=np.array(round_losses, dtype=float),
        converged=next(rounds, None) is None,
    )


def spillover_matrix(cascade: Cascade, among: Ids) -> Floats:
    """The row's loss from the column's sales. The rounds are run again, so that none is stored."""
    losses = np.zeros((len(among),) * 2)
    for step in islice(cascade.rounds(), cascade.most_rounds):
        losses += step.book.held[among] @ (step.sold[among] * step.fall_per_sale).T
    return losses
