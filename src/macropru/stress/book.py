"""Positions summed by institution and class. Price impact is by class, so the cascade needs no more."""

from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Floats, total_by
from macropru.core.classes import CASH
from macropru.core.system import SystemTables


@dataclass(frozen=True, eq=False)
class Book:
    """Institution-by-class values. `locked` is cash and what is encumbered; `free` can be sold."""

    free: Floats
    locked: Floats

    @property
    def held(self) -> Floats:
        return self.free + self.locked


class Positions:
    """Each position's free and locked value, and the cell of the book that it belongs to."""

    def __init__(self, tables: SystemTables) -> None:
        positions = tables.positions
        class_id = positions["class_id"].to_numpy()
        self.shape = (tables.institutions.height, tables.markets.height)
        self.cell = positions["institution_id"].to_numpy().astype(np.intp) * self.shape[1] + class_id
        self.value: Floats = positions["value"].to_numpy()
        is_cash = (tables.markets["class"] == CASH).to_numpy()[class_id]
        self.locked: Floats = np.where(is_cash, self.value, positions["encumbered"].to_numpy())
        self.free: Floats = self.value - self.locked
        self._cash = np.flatnonzero(is_cash)
        self._unpledged_cash = self.value[self._cash] - positions["encumbered"].to_numpy()[self._cash]

    def free_cash(self, loss_share: Floats) -> Floats:
        """Each institution's holdings of class cash that are not encumbered, after the shock."""
        kept = self._unpledged_cash * (1 - loss_share[self._cash])
        return total_by(self.cell[self._cash] // self.shape[1], kept, self.shape[0])

    def by_cell(self, amounts: Floats) -> Floats:
        return total_by(self.cell, amounts, self.shape[0] * self.shape[1]).reshape(self.shape)

    def book(self, kept: Floats | float = 1.0) -> Book:
        """The book once each position has kept this share of its value."""
        return Book(self.by_cell(self.free * kept), self.by_cell(self.locked * kept))
