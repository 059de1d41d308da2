"""The joint stress in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from macropru.core.classes import EQUITY
from macropru.core.names import Names
from macropru.core.wording import count, listed, warning
from macropru.stress.channels.needs import CAPITAL, MARGIN, RISK_BUDGET, SURRENDERS
from macropru.stress.fire_sale import FireSale
from macropru.stress.indicators import unmet_capital_sales
from macropru.stress.narrative import named

ECONOMIC = (
    "Direct and spillover losses are on the asset side, at market value. Economic equity adds swaps, guarantees and "
    "liabilities, which move by their duration alone. Surrenders are paid at that value, so they do not change it."
)


def is_joint(run: FireSale) -> bool:
    """Whether any channel but the risk budget has something to say."""
    return RISK_BUDGET not in run.channels or any(run.need(name).any() for name in (MARGIN, SURRENDERS, CAPITAL))


def finding(run: FireSale, figures: Mapping[str, Any]) -> str:
    short, institutions = run.system.money.short, len(run.equity)

    s = "s" if institutions == 1 else ""

    def amount(key: str) -> str:
        return short(figures[key]) if figures[key] else "nothing"

    who, whose = (
        ("the institution", "its own") if institutions == 1 else (f"the {institutions:,} institutions", "each other's")
    )
    cash = f"must raise {short(figures['cash_need'])} in cash" if figures["cash_need"] else "must raise no cash"
    if figures["cash_need"] is None:  # no channel could say
        cash = f"{'gain' if figures['direct_loss'] < 0 else 'lose'}{s} {short(abs(figures['direct_loss']))} directly"
    s = s if figures["cash_need"] is None else ""
    parts = [
        f"With {figures['scenario']}, {who} {cash}, sell{s} {amount('sales')} and lose{s} "
        f"{amount('spillover_loss')} to {whose} sales"
        + ("" if figures["converged"] else f", in {count(figures['rounds'], 'round')} with more to come")
    ]
    if figures["cash_shortfall"]:
        parts.append(f"{figures['institutions_short_of_cash']:,} cannot raise {short(figures['cash_shortfall'])}")
    if figures["largest_channel"] and len(run.channels) > 1:
        parts.append(f"the largest channel is {figures['largest_channel']}")
    if figures.get("best_policy"):
        loss, shortfall = figures["loss_avoided"], figures["shortfall_avoided"]
        avoided = short(loss) if loss > 0 else f"{short(shortfall)} of that shortfall"
        parts.append(f"{figures['best_policy_description']} avoids {avoided}")
    return "; ".join(parts) + "."


def on_channels(run: FireSale, tables: Mapping[str, pl.DataFrame]) -> Iterator[str]:
    prepared, money, table = run.prepared, run.system.money, run.system.tables.institutions
    yield from (f"The {name} channel is off: {reason}." for name, reason in prepared.off.items())
    calls = (run.need(MARGIN) + run.need(SURRENDERS)) > 0
    if (cashless := calls & table["cash"].is_null().to_numpy() & (run.hit.cash == 0)).any():
        yield warning(f"no cash is given for {named(run, cashless)}, so credit lines and sales meet every call.")
    if SURRENDERS in run.channels and (blank := table["surrenderable"].is_null().to_numpy()).any():
        yield f"With no surrenderable, nothing leaves {named(run, blank)}."
    if (
        halved := (table["liabilities"].is_null() != table["liability_duration"].is_null())
        & table["liabilities"].ne_missing(0)
    ).any():
        yield warning(
            f"economic equity needs both liabilities and liability_duration for {named(run, halved.to_numpy())}."
        )
    elif not prepared.has_liabilities:
        yield "Economic equity is left out: it needs the columns liabilities and liability_duration in institutions."
    if (
        prepared.has_liabilities
        and (unknown := (table["liabilities"].is_null() & table["liability_duration"].is_null())).any()
    ):
        yield (
            f"With no liabilities, {named(run, unknown.to_numpy())} have no economic equity, and are judged on "
            "assets alone."
        )
    by_name = Names([*run.hit.scenario.prices]).id_of(EQUITY) is not None
    if by_name and prepared.capital is not None and prepared.capital.guarantees.reserve.any():
        yield warning("the price shock on the class equity does not reach the guarantees. Give it as equities.")
    if prepared.has_liabilities and prepared.capital is None and table["guarantee_reserve"].sum():
        yield "With the capital channel off, economic equity leaves out the guarantees."
    if (unmet := unmet_capital_sales(run)).any():
        yield (
            f"Sales for capital fall {money.short(unmet.sum())} short for {named(run, unmet > 0)}, with no "
            "more illiquid "
            "bonds that may be sold."
        )
    if run.outcome.converged and (
        stopped := [name for name, own in tables.items() if not np.all(own["converged"].to_numpy())]
    ):
        yield warning(f"some runs in the {listed(stopped)} table had not converged; see its column converged.")
