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
from macropru.guarantees.model import ACTUAL, UNHEDGED, Model
from macropru.guarantees.parameters import PAPER_MEAN_ETA
from macropru.guarantees.reserves import after_shock

_LARGEST_INDEX = 7  # three standard deviations below the mean size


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
    if due >= 0:
        return f"{text}, of which {money.short(due)} is due to guarantees."
    held = (
        ", whose capital would then carry more illiquid bonds,"
        if figures["cost_reaching_for_yield"] is not None and figures["cost_reaching_for_yield"] < 0
        else ""
    )
    text += f". Without guarantees{held} it would be {money.short(-due)} more."
    most = by_scenario.sort("cost_added_on_same_bonds").row(-1, named=True)
    if (added := most["cost_added_on_same_bonds"]) <= 0:
        return text
    where = f"most in {most['scenario']}: " if scenarios > 1 else ""
    return f"{text} On the bonds now held, guarantees add {where}{money.short(added)}."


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


def on_balance_sheets(model: Model) -> Iterator[str]:
    insurers, own = model.insurers, model.guarantees
    if (perverse := model.parameters.gamma_s * insurers.stock_share * insurers.rbc_ratio > 1).any():
        yield warning(
            "the charge on stocks alone is more than the required capital that the rbc_ratio of "
            f"{insurers.named(perverse)} "
            "implies. A loss then frees capital in the model, and forces no sale. Check stock_share."
        )
    if (heavy := (1 - own.relief) * own.charge * own.reserve > insurers.equity / insurers.rbc_ratio).any():
        yield (
            f"The model's charge on the guarantees of {insurers.named(heavy)} is more than all the required "
            "capital that "
            "the rbc_ratio implies. It has no covariance adjustment; give guarantee_charge if you know it."
        )
    if (outside := (insurers.size_index > _LARGEST_INDEX) & (own.reserve > 0) & np.isnan(insurers.given_eta)).any():
        yield warning(
            f"the assets of {insurers.named(outside)} are far below those that size is measured against, which makes "
            "hedging look ineffective. Check that institutions and history are in one unit, or give eta."
        )


def on_losses(losses: pl.DataFrame, model: Model, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    if (gone := losses.filter(pl.col("equity_after") <= 0)).height:
        firms, where = (gone[name].unique(maintain_order=True).to_list() for name in ("institution", "scenario"))
        yield warning(
            f"in {listed(where, 4)}, the shock and the fire sale take all the equity of "
            f"{count(len(firms), 'insurer')}; see "
            "equity_after in the losses table. As in the paper, they go on selling as if they could recover."
        )
    stockless = (model.insurers.stock_share == 0) & (model.quality.mix.total > 0)
    if stockless.any() and any(scenario.equities for scenario in scenarios.values()):
        yield warning(
            f"the holdings of {model.insurers.named(stockless)} have no stocks. If they list bonds only, give "
            "stock_share."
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
    if sold_out := [name for name, own in outcomes.items() if _counterfactual_sells_out(own)]:
        yield warning(
            f"in {listed(sold_out, 4)}, the counterfactuals sell nearly all their illiquid bonds. The steps "
            "between them "
            "then measure what each holds, and hedging, whose proceeds buy bonds, can seem to add to the cost."
        )
    if names := where(lambda market, _: market.discount > 1):
        yield warning(f"in {names} the discount passes 100%, which no price can. Check the unit and --price-impact.")


def _counterfactual_sells_out(outcome: Outcome) -> bool:
    held = outcome.needs[UNHEDGED].held.sum()
    return bool(held != outcome.needs[ACTUAL].held.sum() and 0.9 * held < outcome.equilibria[UNHEDGED].total <= held)
