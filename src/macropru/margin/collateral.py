"""What an institution could post: the paper's Table 5, under the CME's rules."""

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, total_by
from macropru.core.classes import CASH, UNCLASSIFIED
from macropru.core.system import System
from macropru.core.wording import listed, warning
from macropru.margin.book import ALL, Book

LIMITED_SHARE, CREDIT_LIMIT = 0.4, 5e9
# Any other class with a haircut counts with the corporates and foreign governments.
_UNLIMITED, _AGENCIES = (CASH, "government"), ("agency", "agency-mbs")


def largest_pool(unlimited: Floats, agencies: Floats, credit: Floats, credit_limit: float) -> Floats:
    """The most that can be posted while agencies, and credit, are each at most 40% of it."""
    credit, rest = np.minimum(credit, credit_limit), 1 - LIMITED_SHARE
    limits = [unlimited + agencies + credit, (unlimited + agencies) / rest, (unlimited + credit) / rest]
    pool: Floats = np.min([*limits, unlimited / (rest - LIMITED_SHARE)], axis=0)
    return pool


def collateral_tables(system: System, book: Book, notes: list[str]) -> tuple[pl.DataFrame, pl.DataFrame] | None:
    """By institution, with all together last; and by class. None if nobody with swaps has holdings or cash."""
    tables, ids = system.tables, book.holders["institution_id"].to_numpy()
    positions, markets, names = tables.positions, tables.markets, book.holders["institution"]
    cell = positions["institution_id"].to_numpy().astype(np.intp) * markets.height + positions["class_id"].to_numpy()
    shape = (tables.institutions.height, markets.height)
    held, pledged = (
        total_by(cell, positions[name].to_numpy(), shape[0] * shape[1]).reshape(shape)[ids]
        for name in ("value", "encumbered")
    )

    cash, is_cash = tables.institutions["cash"].gather(ids), (markets["class"] == CASH).to_numpy()
    if both := names.filter((held[:, is_cash].sum(axis=1) > 0) & (cash.fill_null(0) > 0).to_numpy()).to_list():
        notes.append(f"The cash of {listed(both)} is the institutions table's plus the class cash in the holdings.")
    unknown = (held[:, (markets["class"] != UNCLASSIFIED).to_numpy()].sum(axis=1) == 0) & cash.is_null().to_numpy()
    if unknown.all():
        return None
    if unknown.any():
        lacking = listed(names.filter(unknown).to_list())
        notes.append(warning(f"the collateral of {lacking} is not known: give cash, or holdings with classes."))
    held[:, is_cash] += cash.fill_null(0).to_numpy()[:, None]

    worth = (held - pledged) * (1 - markets["haircut"].fill_null(1).to_numpy())
    unlimited, agencies = (markets["class"].is_in(group).to_numpy() for group in (_UNLIMITED, _AGENCIES))
    groups = (
        worth[:, unlimited].sum(axis=1),
        worth[:, agencies].sum(axis=1),
        worth[:, ~unlimited & ~agencies].sum(axis=1),
    )
    amounts = {
        **dict(zip(("cash_and_treasuries", "agencies", "credit"), groups, strict=True)),
        "capacity": largest_pool(*groups, CREDIT_LIMIT / system.money.scale),
    }
    by_class = markets.select(
        "class",
        holdings=held.sum(axis=0),
        encumbered=pledged.sum(axis=0),
        available=(held - pledged).sum(axis=0),
        haircut="haircut",
        after_haircut=worth.sum(axis=0),
    )
    by_institution = {
        "institution": [*names, ALL],
        **{name: np.append(np.where(unknown, np.nan, own), own.sum()) for name, own in amounts.items()},
    }
    by_class = by_class.filter(pl.col("holdings") > 0)
    if (ineligible := by_class.filter(pl.col("haircut").is_null())).height:
        amount, classes = system.money.short(float(ineligible["holdings"].sum())), listed([*ineligible["class"]])
        notes.append(f"Holdings of {amount} are not collateral, since their classes have no haircut: {classes}.")
    return pl.DataFrame(by_institution, nan_to_null=True), by_class.drop_nulls("haircut")
