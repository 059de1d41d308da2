"""The systemic risk monitor of Clerc et al. E is the system's equity, and Eᵢ an institution's."""

from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats, ratio, total_by
from macropru.stress.cascade import Cascade
from macropru.stress.fire_sale import FireSale, kept_in_book
from macropru.stress.outcome import Outcome, spillover_matrix

_ROUNDING = 1e-9


def headline(cascade: Cascade, outcome: Outcome, equity: Floats) -> dict[str, Any]:
    """AV = spillover / E, and the totals."""
    direct, spillover = float(cascade.direct_loss.sum()), float(outcome.spillover.sum())
    return {
        "direct_loss": direct,
        "sales": float(outcome.sales.sum()),
        "spillover_loss": spillover,
        "total_loss": direct + spillover,
        "aggregate_vulnerability": spillover / float(equity.sum()),
        "institutions_exhausted": int(_exhausted(cascade, outcome, equity).sum()),
        "rounds": len(outcome.round_sales),
        "converged": outcome.converged,
    }


def _exhausted(cascade: Cascade, outcome: Outcome, equity: Floats) -> Flags:
    loss: Floats = cascade.direct_loss + outcome.spillover.sum(axis=1)
    return loss >= equity * (1 - _ROUNDING)


def institution_table(run: FireSale) -> pl.DataFrame:
    """DV(i) = direct loss / Eᵢ; IV(i) = spillover / Eᵢ; S(i) = the spillover that i's sales cause / E."""
    outcome, direct = run.outcome, run.cascade.direct_loss
    spillover = outcome.spillover.sum(axis=1)
    return run.system.tables.institutions.select(
        "institution",
        "sector",
        holdings=run.holdings.sum(axis=1),
        equity="equity",
        direct_loss=direct,
        sales=outcome.sales.sum(axis=1),
        spillover_loss=spillover,
        direct_vulnerability=direct / run.equity,
        indirect_vulnerability=spillover / run.equity,
        contribution=outcome.caused / run.system_equity,
        equity_exhausted=_exhausted(run.cascade, outcome, run.equity),
        risk_budget=run.risk_budget,
        unmet_sales=unmet_sales(run),
        proceeds=outcome.proceeds,
        holdings_after=outcome.remaining,
    )


def unmet_sales(run: FireSale) -> Floats:
    """What an institution should have sold and could not, having nothing left that it may sell."""
    cascade, outcome = run.cascade, run.outcome
    sold, free = outcome.sales.sum(axis=1), cascade.book.free.sum(axis=1)
    if cascade.linear:
        return np.where(free == 0, np.maximum(cascade.sales_per_loss * cascade.direct_loss, 0), 0.0)
    need = cascade.sales_per_loss * (cascade.direct_loss + outcome.spillover.sum(axis=1))
    left = free - outcome.proceeds - outcome.free_loss.sum(axis=1)
    lacking = need - sold - left
    return np.where(lacking > _ROUNDING * np.maximum(np.abs(need), free), lacking, 0.0)


def market_table(run: FireSale) -> pl.DataFrame:
    """SA(k) = the spillover through class k / E."""
    outcome, spillover = run.outcome, run.outcome.spillover.sum(axis=0)
    floor = run.assumptions.max_drop * (1 - _ROUNDING)
    table = run.system.tables.markets.select(
        "class",
        price_impact=run.quoted_impact,
        holdings=run.holdings.sum(axis=0),
        direct_loss=run.direct_loss.sum(axis=0),
        sales=outcome.sales.sum(axis=0),
        price_fall=outcome.price_fall,
        spillover_loss=spillover,
        contribution=spillover / run.system_equity,
        at_floor=(outcome.price_fall >= floor) & (outcome.price_fall > 0) & (not run.assumptions.linear),
    )
    return table.filter(pl.col("holdings") > 0)


def asset_table(run: FireSale) -> pl.DataFrame:
    """SA(k) by security. Sales are pro rata within a class, so a position has its share of its cell's."""
    tables, positions, book, outcome = run.system.tables, run.positions, run.cascade.book, run.outcome
    security_id, class_id = tables.positions["security_id"].to_numpy(), tables.securities["class_id"]
    kept = kept_in_book(run.loss_share, run.assumptions)

    def by_security(amounts: Floats) -> Floats:
        return total_by(security_id, amounts, tables.securities.height)

    def shared_out(amounts: Floats, by_cell: Floats, by_position: Floats) -> Floats:
        return by_security(ratio(amounts, by_cell).ravel()[positions.cell] * by_position * kept)

    spillover = shared_out(outcome.free_loss, book.free, positions.free)
    spillover += shared_out(outcome.locked_loss, book.locked, positions.locked)
    table = tables.securities.select(
        "asset",
        "name",
        tables.markets["class"].gather(class_id),
        pl.col("class_rule").cast(pl.String),
        holdings=by_security(positions.value),
        direct_loss=by_security(positions.value * run.loss_share),
        sales=shared_out(outcome.sales, book.free, positions.free),
        price_fall=outcome.price_fall[class_id.to_numpy()],
        spillover_loss=spillover,
        contribution=spillover / run.system_equity,
    )
    return table.sort(pl.col("spillover_loss").round_sig_figs(10), descending=True, maintain_order=True)


def round_table(run: FireSale) -> pl.DataFrame:
    sales, losses = run.outcome.round_sales, run.outcome.round_losses
    return pl.DataFrame(
        {
            "round": np.arange(1, len(sales) + 1),
            "sales": sales,
            "spillover_loss": losses,
            "cumulative_sales": sales.cumsum(),
            "cumulative_spillover_loss": losses.cumsum(),
        }
    )


def spillover_table(run: FireSale) -> pl.DataFrame:
    """Each institution's loss from each seller, itself included. With one firm shocked, it holds IV(i, m)."""
    losses, names = spillover_matrix(run.cascade), run.system.tables.institutions["institution"]
    loser, seller = np.divmod(np.arange(losses.size), len(names))
    return pl.DataFrame(
        {
            "institution": names.gather(loser),
            "seller": names.gather(seller),
            "spillover_loss": losses.ravel(),
            "indirect_vulnerability": (losses / run.equity[:, None]).ravel(),
        }
    )
