"""Rounds of sales and price falls, until the channels need no more."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Flags, Floats, ratio
from macropru.stress import kernel
from macropru.stress.book import Book
from macropru.stress.channels.needs import Channel, Kind, Progress
from macropru.stress.liquidation import tiers_of


@dataclass(frozen=True, eq=False)
class Round:
    """`book` is what was held when the round began. `sold` is valued before the round's `fall`.

    `illiquid_sold` is each institution's sales that count toward capital.
    `fall_per_sale` puts each class's fall down to its sellers in proportion to their sales.
    """

    book: Book
    sold: Floats
    fall: Floats
    fall_per_sale: Floats
    illiquid_sold: Floats | float = 0.0

    @property
    def proceeds(self) -> Floats:
        proceeds: Floats = np.einsum("ik,k->i", self.sold, 1 - self.fall)
        return proceeds

    @property
    def book_after(self) -> Book:
        return Book((self.book.free - self.sold) * (1 - self.fall), self.book.locked * (1 - self.fall))


@dataclass(frozen=True, eq=False)
class Cascade:
    """All that the rounds depend on, for N institutions and K classes.

    book            N × K, just after the shock; or before it, if `linear`
    direct_loss     N
    sells, funds    N: who sells at all; and cash with credit lines
    illiquid        N × K, the share of the book whose sale frees capital; None with that channel off
    impact          K, the price fall for one unit sold
    """

    book: Book
    direct_loss: Floats
    channels: Mapping[str, Channel]
    sells: Flags
    funds: Floats
    illiquid: Floats | None
    impact: Floats
    liquidation: str
    max_drop: float
    most_rounds: int
    linear: bool

    def rounds(self) -> Iterator[Round]:
        """Every round until sales vanish, however many that is."""
        return self._closed_form() if self.linear else self._until_sales_vanish()

    def need(self, kind: Kind, progress: Progress) -> Floats:
        """Needs of one kind add up. Those of different kinds do not, since one sale can serve them all."""
        needs = (own.need(progress) for own in self.channels.values() if own.kind is kind)
        return sum(needs, np.zeros_like(self.direct_loss)) * self.sells

    def _until_sales_vanish(self) -> Iterator[Round]:
        state, totals = np.zeros((4, *self.book.free.T.shape)), np.zeros((4, len(self.direct_loss)))
        state[kernel.FREE], state[kernel.LOCKED], totals[kernel.LOSS] = (
            self.book.free.T,
            self.book.locked.T,
            self.direct_loss,
        )
        if self.illiquid is not None:
            state[kernel.ILLIQUID] = (self.book.free * self.illiquid).T
        book, market, tiers = self.book, np.zeros((3, len(self.impact))), tiers_of(self.liquidation, self.impact)
        while True:
            progress, before = Progress(totals[kernel.LOSS], market[kernel.DROP]), totals[kernel.ILLIQUID_SALES].copy()
            needs = np.array([self.need(kind, progress) for kind in (Kind.SALES, Kind.CASH, Kind.ILLIQUID_SALES)])
            needs[kernel.CASH] -= self.funds
            if not kernel.play_round(state, needs, totals, market, self.impact, *tiers, self.max_drop):
                return
            fall, illiquid_sold = market[kernel.FALL].copy(), totals[kernel.ILLIQUID_SALES] - before
            yield Round(book, state[kernel.SOLD].T.copy(), fall, ratio(fall, market[kernel.VOLUME]), illiquid_sold)
            book = Book(state[kernel.FREE].T.copy(), state[kernel.LOCKED].T.copy())

    def _closed_form(self) -> Iterator[Round]:
        """Greenwood et al.'s: with no caps, a firm may sell more than it has, and one that gains buys."""
        weights = ratio(self.book.free, self.book.free.sum(axis=1, keepdims=True))
        sold = self.need(Kind.SALES, Progress(self.direct_loss, 0 * self.impact))[:, None] * weights
        yield Round(self.book, sold, self.impact * sold.sum(axis=0), self.impact)
