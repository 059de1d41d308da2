"""Rounds of sales and price falls. One round is the paper's A₂ L F′ R A D Δr."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Floats, ratio
from macropru.stress.book import Book
from macropru.stress.liquidation import Liquidation

VANISHED = 1e-12  # a round's sales, as a share of all before it


@dataclass(frozen=True, eq=False)
class Round:
    """`book` is what was held when the round began. `sold` is valued before the round's `fall`.

    `fall_per_sale` puts each class's fall down to its sellers in proportion to their sales.
    """

    book: Book
    sold: Floats
    fall: Floats
    fall_per_sale: Floats

    @property
    def losses(self) -> Floats:
        """Each institution's loss, on all that it held, the units that it sold included."""
        loss: Floats = (self.book.held * self.fall).sum(axis=1)
        return loss

    @property
    def book_after(self) -> Book:
        return Book((self.book.free - self.sold) * (1 - self.fall), self.book.locked * (1 - self.fall))


@dataclass(frozen=True, eq=False)
class Cascade:
    """All that the rounds depend on, for N institutions and K classes.

    book            N × K, just after the shock; or before it, if `linear`
    direct_loss     N
    sales_per_loss  N, (1 − l) / l
    impact          K, the price fall for one unit sold
    """

    book: Book
    direct_loss: Floats
    sales_per_loss: Floats
    impact: Floats
    liquidation: str
    max_drop: float
    most_rounds: int
    linear: bool

    def rounds(self) -> Iterator[Round]:
        """Every round until sales vanish, however many that is."""
        return self._closed_form() if self.linear else self._until_sales_vanish()

    def _until_sales_vanish(self) -> Iterator[Round]:
        liquidation = Liquidation(self.liquidation, self.impact)
        book, loss = self.book, self.direct_loss
        sold_so_far, drop = np.zeros_like(loss), np.zeros_like(self.impact)
        while True:
            sold = liquidation.sales(self.sales_per_loss * loss - sold_so_far, book.free)
            volume = sold.sum(axis=0)
            if volume.sum() <= VANISHED * sold_so_far.sum():
                return
            room_to_floor = ratio(np.maximum(self.max_drop - drop, 0), 1 - drop)
            fall = np.minimum(self.impact * volume, room_to_floor)
            this_round = Round(book, sold, fall, ratio(fall, volume))
            yield this_round
            book, loss = this_round.book_after, loss + this_round.losses
            sold_so_far, drop = sold_so_far + sold.sum(axis=1), drop + (1 - drop) * fall

    def _closed_form(self) -> Iterator[Round]:
        """Greenwood et al.'s: with no caps, a firm may sell more than it has, and one that gains buys."""
        weights = ratio(self.book.free, self.book.free.sum(axis=1, keepdims=True))
        sold = (self.sales_per_loss * self.direct_loss)[:, None] * weights
        yield Round(self.book, sold, self.impact * sold.sum(axis=0), self.impact)
