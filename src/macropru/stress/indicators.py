"""The systemic risk monitor of Clerc et al. E is the system's equity, and Eᵢ an institution's."""

from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats, Ids, ratio, total_by
from macropru.stress.assumptions import Assumptions
from macropru.stress.channels.needs import CAPITAL, Kind, Progress
from macropru.stress.fire_sale import FireSale, kept_in_book
from macropru.stress.liquidity import cash_flows
from macropru.stress.outcome import spillover_matrix
from macropru.stress.solvency import equity_changes

_ROUNDING = 1e-9
MOST_PAIRED = 2_100  # institutions: their pairs are already over four million rows


def headline(run: FireSale) -> dict[str, Any]:
    """AV = spillover / E, and the totals."""
    outcome = run.outcome
    direct, spillover = float(run.cascade.direct_loss.sum()), float(outcome.spillover.sum())
    return {
        "direct_loss": direct,
        "sales": float(outcome.sales.sum()),
        "spillover_loss": spillover,
        "total_loss": direct + spillover,
        "aggregate_vulnerability": spillover / run.system_equity,
        "institutions_exhausted": int(exhausted(run.loss, run.equity).sum()),
        "rounds": len(outcome.round_sales),
        "converged": outcome.converged,
    }


def exhausted(loss: Floats, equity: Floats) -> Flags:
    return loss >= equity * (1 - _ROUNDING)


def at_floor(price_fall: Floats, assumptions: Assumptions) -> Flags:
    return (price_fall >= assumptions.max_drop * (1 - _ROUNDING)) & (price_fall > 0) & (not assumptions.linear)


def institution_table(run: FireSale, market_implied: Floats) -> pl.DataFrame:
    """DV(i) = direct loss / Eᵢ; IV(i) = spillover / Eᵢ; S(i) = the spillover that i's sales cause / E."""
    outcome, direct = run.outcome, run.cascade.direct_loss
    spillover = outcome.spillover.sum(axis=1)
    return run.system.tables.institutions.select(
        "institution",
        "sector",
        holdings=run.prepared.holdings.sum(axis=1),
        equity="equity",
        direct_loss=direct,
        sales=outcome.sales.sum(axis=1),
        spillover_loss=spillover,
        direct_vulnerability=direct / run.equity,
        indirect_vulnerability=spillover / run.equity,
        contribution=outcome.caused / run.system_equity,
        equity_exhausted=exhausted(run.loss, run.equity),
        risk_budget=run.prepared.risk_budget,
        unmet_sales=unmet_sales(run),
        proceeds=outcome.proceeds,
        holdings_after=outcome.remaining,
        capital_need=run.need(CAPITAL),
        **cash_flows(run),
        **equity_changes(run),
        market_implied_change=market_implied,
    ).fill_nan(None)


def unmet_sales(run: FireSale) -> Floats:
    """What its risk budget should have made an institution sell, and could not, having nothing left that it may."""
    cascade, outcome = run.cascade, run.outcome
    sold, free = outcome.sales.sum(axis=1), cascade.book.free.sum(axis=1)
    need = cascade.need(Kind.SALES, Progress(cascade.direct_loss if cascade.linear else run.loss, outcome.price_fall))
    if cascade.linear:
        return np.where(free == 0, np.maximum(need, 0), 0.0)
    left = free - outcome.proceeds - outcome.free_loss.sum(axis=1)
    lacking = need - sold - left
    return np.where(lacking > _ROUNDING * np.maximum(np.abs(need), free), lacking, 0.0)


def unmet_capital_sales(run: FireSale) -> Floats:
    need = run.need(CAPITAL) * run.cascade.sells * run.outcome.converged
    lacking = need - run.outcome.illiquid_sales
    return np.where(lacking > 1e-6 * need, lacking, 0.0)


def market_table(run: FireSale) -> pl.DataFrame:
    """SA(k) = the spillover through class k / E."""
    outcome, spillover = run.outcome, run.outcome.spillover.sum(axis=0)
    table = run.system.tables.markets.select(
        "class",
        price_impact=run.terms.impact,
        holdings=run.prepared.holdings.sum(axis=0),
        direct_loss=run.hit.direct_loss.sum(axis=0),
        sales=outcome.sales.sum(axis=0),
        price_fall=outcome.price_fall,
        spillover_loss=spillover,
        contribution=spillover / run.system_equity,
        at_floor=at_floor(outcome.price_fall, run.assumptions),
    )
    return table.filter(pl.col("holdings") > 0)


def asset_table(run: FireSale) -> pl.DataFrame:
    """SA(k) by security. Sales are pro rata within a class, so a position has its share of its cell's."""
    tables, positions, book, outcome = run.system.tables, run.prepared.positions, run.hit.book, run.outcome
    security_id, class_id = tables.positions["security_id"].to_numpy(), tables.securities["class_id"]
    kept = kept_in_book(run.hit.loss_share, run.assumptions)

    def by_security(amounts: Floats) -> Floats:
        return total_by(security_id, amounts, tables.securities.height)

    def shared_out(amounts: Floats, by_cell: Floats, by_position: Floats) -> Floats:
        return by_security(ratio(amounts, by_cell).ravel()[positions.cell] * by_position * kept)

    # What was pledged for margin is locked in the cascade's book, and free among the positions.
    on_pledged = outcome.locked_loss * ratio(run.cascade.book.locked - book.locked, run.cascade.book.locked)
    spillover = shared_out(outcome.free_loss + on_pledged, book.free, positions.free)
    spillover += shared_out(outcome.locked_loss - on_pledged, book.locked, positions.locked)
    table = tables.securities.select(
        "asset",
        "name",
        tables.markets["class"].gather(class_id),
        pl.col("class_rule").cast(pl.String),
        holdings=by_security(positions.value),
        direct_loss=by_security(positions.value * run.hit.loss_share),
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


def paired(run: FireSale) -> Ids:
    """Who is in the tables of pairs: everyone; or of very many, the leaders by holdings, loss and loss caused."""
    if len(run.equity) <= MOST_PAIRED:
        return np.arange(len(run.equity))
    sizes = (run.prepared.holdings.sum(axis=1), run.outcome.spillover.sum(axis=1), run.outcome.caused)
    return np.unique([np.argsort(-np.abs(own), kind="stable")[: MOST_PAIRED // 3] for own in sizes])


def spillover_table(run: FireSale, among: Ids) -> pl.DataFrame:
    """Each institution's loss from each seller, itself included. With one firm shocked, it holds IV(i, m)."""
    losses, names = spillover_matrix(run.cascade, among), run.system.tables.institutions["institution"].gather(among)
    loser, seller = np.divmod(np.arange(losses.size), len(names))
    return pl.DataFrame(
        {
            "institution": names.gather(loser),
            "seller": names.gather(seller),
            "spillover_loss": losses.ravel(),
            "indirect_vulnerability": (losses / run.equity[among, None]).ravel(),
        }
    )
