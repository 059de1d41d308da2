"""The cash that swaps call for."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from macropru.core.arrays import Flags, Floats, ratio
from macropru.margin.revaluation import Revaluation
from macropru.stress.book import Book
from macropru.stress.channels.needs import Kind, Progress


@dataclass(frozen=True, eq=False)
class MarginCalls:
    kind: ClassVar[Kind] = Kind.CASH
    cash: Floats

    def need(self, progress: Progress) -> Floats:
        return self.cash


def margin_calls(
    swaps: Revaluation, book: Book, after_haircut: Floats, bonds_accepted: Flags | bool
) -> tuple[MarginCalls, Book]:
    """Free eligible securities cover what they may. They are pledged pro rata, and can then not be sold."""
    worth = book.free @ after_haircut
    covered = np.minimum(swaps.initial_call + bonds_accepted * swaps.variation_call, worth)
    pledged = ratio(covered, worth)[:, None] * book.free * (after_haircut > 0)
    cash = swaps.variation_call + swaps.initial_call - covered
    return MarginCalls(np.where(cash > 1e-12 * covered, cash, 0)), Book(book.free - pledged, book.locked + pledged)
