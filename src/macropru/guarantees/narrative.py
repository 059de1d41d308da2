"""A run in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from macropru.core.money import Money
from macropru.core.scenario import Scenario
from macropru.core.wording import count, listed, percent, warning
from macropru.guarantees.attribution import Outcome
from macropru.guarantees.capital import rbc_released
from macropru.guarantees.hedging import wanted_hedge
from macropru.guarantees.model import ACTUAL, Model
from macropru.guarantees.parameters import PAPER_MEAN_ETA
from macropru.guarantees.reserves import after_shock


def finding(figures: Mapping[str, Any], by_scenario: pl.DataFrame, money: Money) -> str:
    insurers, shock, scenarios = figures["insurers"], figures["shock"], by_scenario.height
    opening = f"With {shock}" + (f", the worst of {scenarios} scenarios" if scenarios > 1 else "")
    if not figures["equilibrium"]:
        return (
            f"{opening}, there is no equilibrium: from a price impact of {figures['critical_price_impact']:.3g}bp per "
            "10 billion, each sale forces at least as much again."
        )
    who, s = ("the insurer", "s") if insurers == 1 else (f"the {insurers:,} insurers", "")
    if figures["sales"] <= 0:
        trade = (
            f"could buy {money.short(-figures['sales'])} of illiquid bonds" if figures["sales"] else f"sell{s} nothing"
        )
        return f"{opening}, {who} {trade}, so there is no fire sale."
    text = (
        f"{opening}, {who} sell{s} {money.short(figures['sales'])} of illiquid bonds, at a cost of "
        f"{money.short(figures['fire_sale_cost'])} ({percent(figures['cost_to_equity'])} of equity)"
    )
    due = figures["cost_from_guarantees"]
    if not figures["guarantee_reserve"]:
        return f"{text}; there are no guarantees to add to it."
    if due is None:
        return f"{text}; without guarantees there would be no equilibrium."
    if due < 0:
        most = by_scenario.sort("cost_added_on_same_bonds").row(-1, named=True)
        direct, where = (
            most["cost_added_on_same_bonds"],
            f" in {most['scenario']}, their worst" if scenarios > 1 else "",
        )
        return (
            f"{text}. On the bonds now held, guarantees {'save' if direct < 0 else 'add'} {money.short(abs(direct))}"
            f"{where}; but they also tie up capital that could carry more such bonds, at a greater cost."
        )
    return f"{text}, of which {money.short(due)} is due to guarantees."


def on_guarantees(model: Model, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    insurers, own, put = model.insurers, model.guarantees, model.put
    writes, strikes = own.reserve > 0, own.strike[own.has_strike]
    if not writes.any():
        yield "No insurer has a guarantee_reserve, so the counterfactuals are the actual portfolios."
        return
    if (unsized := writes & np.isnan(insurers.size_index) & np.isnan(insurers.given_eta)).any():
        yield (
            f"With too few sizes to standardise, the eta of {insurers.named(unsized)} is the paper's mean, "
            f"{PAPER_MEAN_ETA}."
        )
    wanted = wanted_hedge(insurers, own.delta, own.charge, model.parameters)
    if bound := int((writes & (wanted != own.hedge)).sum()):
        yield f"The hedge is at a bound for {bound:,} of {count(int(writes.sum()), 'insurer')} with guarantees."
    if (fixed := writes & ~own.has_strike).any():
        yield warning(
            f"no strike is known for {insurers.named(fixed)}, whose delta and guarantee_charge stay as given after a "
            "shock. An account_value that fits the reserve lets them move."
        )
    if len(strikes) and (thin := own.strike < put.lowest_strike).any():
        yield warning(
            f"too few paths reach the strike of {insurers.named(thin)}, so its risk is extrapolated. Add --paths."
        )
    relieved = np.zeros(len(writes), dtype=bool)
    for scenario in scenarios.values():
        after = after_shock(insurers, own, scenario, put, model.parameters)
        relieved |= (own.rise_in(scenario) > 0) & (rbc_released(own, after, scenario) > 0)
    if relieved.any():
        yield warning(
            f"a shock lowers the required capital on the guarantees of {insurers.named(relieved)}, and so their sales. "
            "Deep in the money, the reserve takes up most of the tail that capital had to cover."
        )
    rises = {scenario.guarantees for scenario in scenarios.values()} if len(strikes) else set()
    if beyond := [percent(rise) for rise in sorted(rises) if put.out_of_reach(put.steps_for(strikes, rise))]:
        yield warning(
            f"for some insurers no volatility within five times today's moves the reserve by {listed(beyond)}. The "
            "reserve takes the whole shock, and delta and guarantee_charge are those at that limit."
        )


def on_counterfactuals(model: Model) -> Iterator[str]:
    insurers, shares, writers = model.insurers, model.counterfactuals, int((model.insurers.reserve > 0).sum())
    if crowded := int((shares.reach < 0).sum()):
        yield warning(
            f"for {crowded:,} of {count(writers, 'insurer')} with guarantees, they tie up more capital than "
            "they bring. "
            "By equation (15) those would hold more illiquid bonds without them, so reaching for yield is negative."
        )
    if shares.bounded.any():
        yield warning(
            f"without guarantees, the illiquid share of {insurers.named(shares.bounded)} would be below zero or beyond "
            "all bonds, and stops there. The attribution leans on that bound; the actual sales and cost do not."
        )
    if shares.unprofitable.any():
        yield warning(
            f"the guarantees of {insurers.named(shares.unprofitable)} are too large for the profit function, which "
            "turns negative. The counterfactual keeps their equity as it is."
        )


def on_outcomes(outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    def where(test: Any) -> str:
        return listed([name for name, own in outcomes.items() if test(own.equilibria[ACTUAL], own.needs[ACTUAL])])

    if lost := [name for name, own in outcomes.items() if not all(run.exists for run in own.equilibria.values())]:
        yield warning(
            f"in {listed(lost)} the closed form has no equilibrium for some or all portfolios: its denominator is not "
            "above zero. Those figures are blank. --solver bounded always has one."
        )
    if names := where(lambda market, need: ((market.sales < 0) | (market.sales > need.held)).any()):
        yield warning(f"in {names}, the closed form has some insurers buy, or sell more than they hold.")
    if names := where(lambda market, need: ((market.sales == need.held) & (need.held > 0)).any()):
        yield f"In {names}, some insurers sell all their illiquid bonds and still miss their RBC target."
    if names := where(lambda market, _: market.discount > 1):
        yield warning(f"in {names} the discount passes 100%, which no price can. Check the unit and --price-impact.")
