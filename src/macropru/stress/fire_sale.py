"""One run of the model, from a shock to its outcome."""

from dataclasses import dataclass

from macropru.core.arrays import Floats
from macropru.core.system import System
from macropru.stress.assumptions import Assumptions
from macropru.stress.book import Positions
from macropru.stress.cascade import Cascade
from macropru.stress.impacts import per_unit_sold, quoted_impacts
from macropru.stress.outcome import Outcome, run_cascade
from macropru.stress.risk_budget import risk_budgets, sales_per_loss


@dataclass(frozen=True, eq=False)
class FireSale:
    """`loss_share` is by position; `holdings` and `direct_loss` are institution by class."""

    system: System
    assumptions: Assumptions
    positions: Positions
    loss_share: Floats
    holdings: Floats
    direct_loss: Floats
    risk_budget: Floats
    quoted_impact: Floats
    cascade: Cascade
    outcome: Outcome

    @property
    def equity(self) -> Floats:
        return self.system.tables.institutions["equity"].to_numpy()

    @property
    def system_equity(self) -> float:
        return float(self.equity.sum())


def fire_sale(system: System, positions: Positions, loss_share: Floats, assumptions: Assumptions) -> FireSale:
    institutions = system.tables.institutions
    holdings = positions.by_cell(positions.value)
    direct_loss = positions.by_cell(positions.value * loss_share)
    risk_budget = risk_budgets(institutions, holdings.sum(axis=1), assumptions.risk_budget)
    impact = quoted_impacts(system.tables.markets, assumptions.price_impact)
    cascade = Cascade(
        book=positions.book(kept_in_book(loss_share, assumptions)),
        direct_loss=direct_loss.sum(axis=1),
        sales_per_loss=sales_per_loss(institutions, risk_budget),
        impact=per_unit_sold(impact, system.money),
        liquidation=assumptions.liquidation,
        max_drop=assumptions.max_drop,
        most_rounds=assumptions.rounds,
        linear=assumptions.linear,
    )
    outcome = run_cascade(cascade)
    return FireSale(
        system, assumptions, positions, loss_share, holdings, direct_loss, risk_budget, impact, cascade, outcome
    )


def kept_in_book(loss_share: Floats, assumptions: Assumptions) -> Floats | float:
    """The closed form works on the holdings before the shock."""
    return 1.0 if assumptions.linear else 1 - loss_share
