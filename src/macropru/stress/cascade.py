"""Rounds of sales and price falls. One round is the paper's A₂ L F′ R A D Δr."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Flags, Floats, ratio
from macropru.stress.book import Book
from macropru.stress.channels.needs import Channel, Kind, Progress
from macropru.stress.liquidation import Liquidation

VANISHED = 1e-12  # a round's sales, as a share of all before it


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
    def losses(self) -> Floats:
        """Each institution's loss, on all that it held, the units that it sold included."""
        loss: Floats = (self.book.held * self.fall).sum(axis=1)
        return loss

    @property
    def proceeds(self) -> Floats:
        proceeds: Floats = (self.sold * (1 - self.fall)).sum(axis=1)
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
        liquidation = Liquidation(self.liquidation, self.impact)
        book, progress = self.book, Progress(self.direct_loss, np.zeros_like(self.impact))
        illiquid = book.free * (0 if self.illiquid is None else self.illiquid)
        sold_so_far, illiquid_so_far, raised = np.zeros((3, len(self.direct_loss)))
        while True:
            lacking = np.clip(self.need(Kind.ILLIQUID_SALES, progress) - illiquid_so_far, 0, illiquid.sum(axis=1))
            first = illiquid * ratio(lacking, illiquid.sum(axis=1))[:, None]
            cash_lacking = self.need(Kind.CASH, progress) - self.funds - raised
            others = np.maximum(self.need(Kind.SALES, progress) - sold_so_far, cash_lacking)
            sellable = np.maximum(book.free - first, 0)
            rest = liquidation.sales(others - lacking, sellable)
            sold, illiquid_sold = first + rest, first + (illiquid - first) * ratio(rest, sellable)
            volume = sold.sum(axis=0)
            if volume.sum() <= VANISHED * sold_so_far.sum():
                return
            drop = progress.price_fall
            fall = np.minimum(self.impact * volume, ratio(np.maximum(self.max_drop - drop, 0), 1 - drop))
            this_round = Round(book, sold, fall, ratio(fall, volume), illiquid_sold.sum(axis=1))
            yield this_round
            book, illiquid = this_round.book_after, np.maximum(illiquid - illiquid_sold, 0) * (1 - fall)
            progress = Progress(progress.loss + this_round.losses, drop + (1 - drop) * fall)
            sold_so_far, raised = sold_so_far + sold.sum(axis=1), raised + this_round.proceeds
            illiquid_so_far = illiquid_so_far + this_round.illiquid_sold

    def _closed_form(self) -> Iterator[Round]:
        """Greenwood et al.'s: with no caps, a firm may sell more than it has, and one that gains buys."""
        weights = ratio(self.book.free, self.book.free.sum(axis=1, keepdims=True))
        sold = self.need(Kind.SALES, Progress(self.direct_loss, 0 * self.impact))[:, None] * weights
        yield Round(self.book, sold, self.impact * sold.sum(axis=0), self.impact)
