"""One run of the model, from a shock to its outcome."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from macropru.core.arrays import Flags, Floats
from macropru.core.classes import CASH
from macropru.core.curves import rate_shift_at
from macropru.core.scenario import Scenario, scaled, with_only
from macropru.core.scenario_columns import ScenarioColumns
from macropru.core.system import System
from macropru.margin.revaluation import Revaluation
from macropru.stress.assumptions import Assumptions
from macropru.stress.book import Book
from macropru.stress.cascade import Cascade
from macropru.stress.channels.capital import capital_channel
from macropru.stress.channels.margin_calls import margin_calls
from macropru.stress.channels.needs import CAPITAL, MARGIN, RISK_BUDGET, SURRENDERS, Channel, Progress
from macropru.stress.channels.risk_budget import RiskBudget
from macropru.stress.channels.surrenders import Surrenders
from macropru.stress.impacts import per_unit_sold, quoted_impacts
from macropru.stress.outcome import Outcome, run_cascade
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Sensitivities, resolve_shock, sensitivities

BENCHMARK_YEARS = 10.0  # the yield that policyholders and the stock market respond to


@dataclass(frozen=True, eq=False)
class Hit:
    """What a scenario does before anybody sells. `loss_share` is by position, and the losses institution by class."""

    scenario: Scenario
    loss_share: Floats
    direct_loss: Floats
    credit_loss: Floats
    book: Book
    cash: Floats
    swaps: Revaluation | None


class Shocks:
    """A scenario, resolved once for any multiple of it."""

    def __init__(self, prepared: Prepared, scenario: Scenario) -> None:
        tables, of_credit = prepared.system.tables, with_only(scenario, ("spreads", "prices", "shock_institution"))
        self._prepared, self._scenario = prepared, scenario
        self.response = sensitivities(resolve_shock(ScenarioColumns.of([scenario]), tables)[0], tables)
        self._credit: Sensitivities | None = None
        if prepared.capital is not None and of_credit != Scenario():
            self._credit = sensitivities(resolve_shock(ScenarioColumns.of([of_credit]), tables)[0], tables)

    def hit(self, multiple: float = 1.0) -> Hit:
        prepared, scenario = self._prepared, scaled(self._scenario, multiple)
        positions, share = prepared.positions, self.response.loss_share(multiple)
        direct = positions.by_cell(positions.value * share)
        credit = (
            0 * direct
            if self._credit is None
            else positions.by_cell(positions.value * self._credit.loss_share(multiple))
        )
        book = positions.book(kept_in_book(share, prepared.assumptions))
        swaps = prepared.swaps.at(scenario.rates) if prepared.swaps else None
        return Hit(scenario, share, direct, credit, book, prepared.column("cash") + positions.free_cash(share), swaps)


@dataclass(frozen=True, eq=False)
class Terms:
    """What a policy can change. `impact` is in basis points per 10 billion, by class."""

    impact: Floats
    rbc_target: float
    marked: float
    gate: float = 1.0
    bonds_as_margin: Flags | bool = False


@dataclass(frozen=True, eq=False)
class FireSale:
    prepared: Prepared
    hit: Hit
    terms: Terms
    channels: Collection[str]

    @property
    def system(self) -> System:
        return self.prepared.system

    @property
    def assumptions(self) -> Assumptions:
        return self.prepared.assumptions

    @property
    def equity(self) -> Floats:
        return self.prepared.column("equity")

    @property
    def system_equity(self) -> float:
        return float(self.equity.sum())

    @cached_property
    def outcome(self) -> Outcome:
        return run_cascade(self.cascade)

    @property
    def loss(self) -> Floats:
        loss: Floats = self.cascade.direct_loss + self.outcome.spillover.sum(axis=1)
        return loss

    def need(self, channel: str) -> Floats:
        """At the end; nothing for a channel that is off."""
        own = self.cascade.channels.get(channel)
        return np.zeros_like(self.equity) if own is None else own.need(Progress(self.loss, self.outcome.price_fall))

    def under(self, **changes: Floats | Flags | float) -> "FireSale":
        return replace(self, terms=replace(self.terms, **changes))  # type: ignore[arg-type]

    @cached_property
    def cascade(self) -> Cascade:
        prepared, hit, terms, assumptions = self.prepared, self.hit, self.terms, self.assumptions
        book, illiquid, channels = hit.book, None, dict[str, Channel]()
        if RISK_BUDGET in self.channels:
            channels[RISK_BUDGET] = RiskBudget(prepared.risk_budget)
        if MARGIN in self.channels and hit.swaps is not None:
            markets = self.system.tables.markets
            after_haircut = ((1 - markets["haircut"].fill_null(1)) * (markets["class"] != CASH)).to_numpy()
            channels[MARGIN], book = margin_calls(hit.swaps, book, after_haircut, terms.bonds_as_margin)
        if SURRENDERS in self.channels:
            rise = max(float(rate_shift_at(hit.scenario.rates, BENCHMARK_YEARS)), 0)
            base, slope = (
                hit.scenario.surrenders + assumptions.surrender_rate_slope * rise / 0.01,
                assumptions.surrender_loss_slope,
            )
            channels[SURRENDERS] = Surrenders(prepared.column("surrenderable"), self.equity, base, slope, terms.gate)
        if CAPITAL in self.channels and prepared.capital is not None:
            channels[CAPITAL] = capital = capital_channel(
                prepared.capital, hit.scenario, prepared.holdings, hit.credit_loss, terms.rbc_target, terms.marked
            )
            illiquid = capital.illiquid
        return Cascade(
            book=book,
            direct_loss=hit.direct_loss.sum(axis=1),
            channels=channels,
            sells=self.system.tables.institutions["sells"].to_numpy(),
            funds=hit.cash + prepared.column("credit_lines"),
            illiquid=illiquid,
            impact=per_unit_sold(terms.impact, self.system.money),
            liquidation=assumptions.liquidation,
            max_drop=assumptions.max_drop,
            most_rounds=assumptions.rounds,
            linear=assumptions.linear,
        )


def fire_sale(prepared: Prepared, hit: Hit) -> FireSale:
    impact = quoted_impacts(prepared.system.tables.markets, prepared.assumptions.price_impact)
    return FireSale(prepared, hit, Terms(impact, prepared.rules.rbc_target, prepared.rules.marked), prepared.channels)


def kept_in_book(loss_share: Floats, assumptions: Assumptions) -> Floats | float:
    """The closed form works on the holdings before the shock."""
    return 1.0 if assumptions.linear else 1 - loss_share
