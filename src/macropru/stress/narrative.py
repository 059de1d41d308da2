"""A run in words: its finding, and what a reader must know to rely on it."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import polars as pl

from macropru.core.arrays import Flags
from macropru.core.classes import CLASS_DEFAULT, EQUITY
from macropru.core.names import Names
from macropru.core.scenario import Scenario
from macropru.core.scenario_columns import ScenarioColumns
from macropru.core.wording import count, listed, percent, warning
from macropru.stress.assumptions import FIXED_BY_LINEAR, LEVERAGE
from macropru.stress.channels.needs import CAPITAL, SURRENDERS
from macropru.stress.fire_sale import FireSale
from macropru.stress.indicators import market_table, unmet_sales
from macropru.stress.prepared import Prepared
from macropru.stress.shock import Sensitivities

ASSET_SIDE = (
    "Losses are on the asset side only, at market value. Liabilities and hedges are left out, and a rise in "
    "rates lowers the value of a life insurer's liabilities too. A loss above equity is not an insolvency."
)
_CHANNEL_OF = {"guarantees": CAPITAL, "downgrades": CAPITAL, "surrenders": SURRENDERS}


def usable_parts(scenarios: ScenarioColumns, channels: Collection[str], notes: list[str]) -> ScenarioColumns:
    unused = [key for key, channel in _CHANNEL_OF.items() if channel not in channels and scenarios.plain[key].any()]
    if unused:
        off = listed([*dict.fromkeys(_CHANNEL_OF[key] for key in unused)])
        notes.append(warning(f"with {off} off, the test cannot use the scenario's {listed(unused)}, and ran without."))
    return scenarios.without(unused)


def finding(run: FireSale, figures: Mapping[str, Any]) -> str:
    money, institutions = run.system.money, len(run.equity)
    direct, sales, spillover = figures["direct_loss"], figures["sales"], figures["spillover_loss"]
    who, s = ("the institution", "s") if institutions == 1 else (f"the {institutions:,} institutions", "")
    opening = f"With {figures['scenario']}, {who} {'gain' if direct < 0 else 'lose'}{s} "
    opening += f"{money.short(abs(direct))} directly"
    if sales == 0:
        return f"{opening} and sell{s} nothing, so there is no spillover."
    trade = f"{'buy' if sales < 0 else 'sell'}{s} {money.short(abs(sales))}"
    effect = f"{'adds a gain' if spillover < 0 else 'causes a spillover loss'} of {money.short(abs(spillover))}"
    share = f"{percent(abs(figures['aggregate_vulnerability']))} of {'its' if s else 'their'} equity"
    unfinished = "" if figures["converged"] else f", in {count(figures['rounds'], 'round')} with more to come"
    return f"{opening} and {trade}, which {effect} ({share}){unfinished}."


def run_notes(run: FireSale, scenario: Scenario, response: Sensitivities) -> list[str]:
    return [*_on_shock(run, scenario, response), *on_settings(run.prepared), *_on_outcome(run)]


def _on_shock(run: FireSale, scenario: Scenario, response: Sensitivities) -> Iterator[str]:
    tables, money, value = run.system.tables, run.system.money, run.prepared.positions.value
    if missed := _shocked_and_unheld(run, scenario):
        yield warning(f"the scenario shocks {listed(missed)}, which nobody holds.")
    if scenario.spreads and (idle := _spreads_without_duration(run, scenario, response)):
        yield warning(f"the spread shock on {listed(idle)} takes nothing, since its duration is zero.")
    assumed = tables.positions["duration_route"].cat.starts_with(CLASS_DEFAULT).to_numpy() & (response.duration != 0)
    if per_year := float((value * response.yield_shift)[assumed].sum()):
        yield f"One year more on every default duration would change the direct loss by {money.short(per_year)}."
    if isinstance(scenario.rates, Mapping):
        yield (
            "Each holding takes the rate shift at its maturity, on straight lines between the given points "
            "and flat beyond them. One that is asset-backed, or has no usable maturity, takes it at its duration."
        )
    if wiped_out := float(value[run.hit.loss_share >= 1].sum()):
        yield f"Holdings of {money.short(wiped_out)} lose all their value in the shock, and no more."
    if response.convexity is not None:
        slope = response.duration - response.convexity * response.yield_shift
        if turned := float(value[slope * response.duration < 0].sum()):
            yield warning(
                f"for holdings of {money.short(turned)} the shift is so large that the convexity term turns "
                "the price back. Duration and convexity do not describe them that far."
            )


def _spreads_without_duration(run: FireSale, scenario: Scenario, response: Sensitivities) -> list[str]:
    sensitive = run.prepared.positions.by_cell(run.prepared.positions.value * (response.duration != 0)).sum(axis=0)
    idle = Names(
        run.system.tables.markets["class"].filter((run.prepared.holdings.sum(axis=0) > 0) & (sensitive == 0)).to_list()
    )
    return [name for name in scenario.spreads if idle.id_of(name) is not None]


def _shocked_and_unheld(run: FireSale, scenario: Scenario) -> list[str]:
    markets, is_held = run.system.tables.markets, run.prepared.holdings.sum(axis=0) > 0
    unheld = Names(markets["class"].filter(~is_held).to_list())
    capital = run.prepared.capital
    only_in_holdings = capital is None or not (capital.insurers.reserve.any() or capital.insurers.stock_share.any())
    shocked = dict.fromkeys(
        [*scenario.spreads, *scenario.prices, *([EQUITY] if scenario.equities and only_in_holdings else [])]
    )
    missed = [name for name in shocked if unheld.id_of(name) is not None]
    if scenario.illiquid_bonds and not markets["illiquid"].filter(is_held).any():
        missed.append("illiquid bonds")
    return missed


def on_settings(prepared: Prepared) -> Iterator[str]:
    assumptions, tables, money = prepared.assumptions, prepared.system.tables, prepared.system.money
    if assumptions.linear:
        yield "This is Greenwood's closed form: one round, pro rata, on the holdings before the shock, with no caps."
        fixed = [key for key in FIXED_BY_LINEAR if key in assumptions.model_fields_set]
        if overruled := [key for key in fixed if getattr(assumptions, key) != FIXED_BY_LINEAR[key]]:
            yield warning(f"the closed form takes no {listed(overruled, last='or')} setting, and ran without.")
    own_budget = tables.institutions["risk_budget"].is_not_null().to_numpy()
    if own_budget.any():
        yield f"The risk budget of {count(int(own_budget.sum()), 'institution')} is its own, from the table."
    if assumptions.risk_budget == LEVERAGE and (unlevered := ~own_budget & (prepared.risk_budget == 1)).any():
        yield f"A leverage target forces no sales on {named(prepared, unlevered)}: equity covers all holdings."
    held = tables.markets.filter(prepared.holdings.sum(axis=0) > 0)
    if given := held.filter("impact_given")["class"].to_list():
        if isinstance(assumptions.price_impact, str):
            yield f"The markets table sets the price impact of {listed(given)}, under every preset."
        else:
            yield warning(
                f"one price impact was set for all classes, overruling the markets table for {listed(given)}."
            )
    if not held["impact_given"].all():
        yield from money.on_currency("Give your own in the markets table.")


def _on_outcome(run: FireSale) -> Iterator[str]:
    outcome, money, markets = run.outcome, run.system.money, market_table(run)
    if not outcome.converged:
        yield warning(
            f"the cascade had not converged when it was stopped after {count(len(outcome.round_sales), 'round')}. "
            "Further rounds would add to sales and spillover, and could meet calls for cash."
        )
    if floored := markets.filter("at_floor")["class"].to_list():
        yield warning(
            f"prices in {listed(floored)} stopped at the floor, {percent(run.assumptions.max_drop)} down. "
            "There the floor sets the loss, and not the price impact."
        )
    if (unmet := unmet_sales(run)).any():
        yield f"Nothing is left to sell for {named(run, unmet > 0)}; sales fall {money.short(unmet.sum())} short."
    if run.assumptions.linear:
        if (oversold := outcome.sales.sum(axis=1) > run.prepared.holdings.sum(axis=1) - run.cascade.direct_loss).any():
            yield warning(f"with no caps, sales exceed what is held for {named(run, oversold)}.")
        if impossible := markets.filter(pl.col("price_fall") > 1)["class"].to_list():
            yield warning(f"with no floor, prices in {listed(impossible)} fall below zero.")


def named(run: FireSale | Prepared, which: Flags) -> str:
    return listed(run.system.tables.institutions["institution"].filter(which).to_list(), 5)
