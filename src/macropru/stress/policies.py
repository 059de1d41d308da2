"""Each policy beside the case without it."""

from typing import Any

import numpy as np
import polars as pl

from macropru.core.arrays import Floats
from macropru.core.errors import refuse
from macropru.core.names import Names
from macropru.core.policies import USUAL_CUT, Policies
from macropru.core.wording import listed, percent, quoted, suggest, warning
from macropru.stress.channels.needs import CAPITAL, MARGIN, SURRENDERS
from macropru.stress.fire_sale import FireSale
from macropru.stress.liquidity import cash_flows

TOGETHER = "all together"
_CHANNEL_OF = {"gate": SURRENDERS, "rbc_target": CAPITAL, "marked": CAPITAL, "bonds_as_margin": MARGIN}
_WORDS = {
    "gate": "a gate on surrenders at {}",
    "rbc_target": "an RBC target of {}",
    "marked": "marking {} to market",
    "bonds_as_margin": "accepting bonds as variation margin",
}


def _with_a_buyer(run: FireSale, cuts: dict[str, float]) -> tuple[str, dict[str, Any]]:
    classes, impact = Names(run.system.tables.markets["class"].to_list()), run.terms.impact.copy()
    spillover = run.outcome.spillover.sum(axis=0)
    largest = (spillover if spillover.any() else run.prepared.holdings.sum(axis=0)).argmax()
    cuts = cuts or {classes.names[largest]: USUAL_CUT}
    for name, cut in cuts.items():
        if (place := classes.id_of(name)) is None:
            raise refuse(f"the buyer's {quoted(name)} is not a known class", suggest(name, classes.names), "policy")
        impact[place] *= 1 - cut
    where = listed([f"{name} by {percent(cut)}" for name, cut in cuts.items()])
    return f"a buyer of last resort that cuts the price impact of {where}", {"impact": impact}


def policy_runs(run: FireSale, chosen: Policies | None, notes: list[str]) -> dict[str, tuple[str, FireSale]]:
    """Each one's description and run. With none chosen, all that could act on this system run at their usual sizes."""
    cases: dict[str, tuple[str, dict[str, Any]]] = {}
    for key, size in chosen or Policies(**dict.fromkeys(Policies.model_fields, True)):
        name = key.replace("_", "-")
        if size is None:
            continue
        if key == "buyer":
            cases[name] = _with_a_buyer(run, dict(size))
        elif _CHANNEL_OF[key] in run.channels:
            cases[name] = _WORDS[key].format(percent(size)), {key: size}
        elif chosen is not None:
            notes.append(
                warning(f"the policy {name} was not run: it acts on the {_CHANNEL_OF[key]} channel, which is off.")
            )
    if len(cases) > 1:
        cases[TOGETHER] = "all these policies", {key: size for _, own in cases.values() for key, size in own.items()}
    return {name: (words, run.under(**changes)) for name, (words, changes) in cases.items()}


def policy_tables(run: FireSale, cases: dict[str, tuple[str, FireSale]]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """For the system, and by institution."""

    def levels(own: FireSale) -> Floats:
        return np.array(
            [own.outcome.sales.sum(axis=1), own.outcome.spillover.sum(axis=1), cash_flows(own)["cash_shortfall"]]
        )

    without, rows, gains = levels(run), [], []
    for name, (words, other) in cases.items():
        saved = without - (own := levels(other))
        saved[np.abs(saved) <= 1e-9 * np.abs(without)] = 0
        avoided = dict(zip(("sales_avoided", "loss_avoided", "shortfall_avoided"), saved, strict=True))
        by_institution = {"policy": name, "institution": run.system.tables.institutions["institution"], **avoided}
        gains.append(pl.DataFrame(by_institution | {"gain_to_equity": saved[1] / run.equity}))
        rows.append(
            {
                "policy": name,
                "description": words,
                **dict(zip(("sales", "spillover_loss", "cash_shortfall"), own.sum(axis=1), strict=True)),
                **{key: amounts.sum() for key, amounts in avoided.items()},
                "gains_most": by_institution["institution"][int(saved[1].argmax())] if saved[1].max() > 0 else None,
                "converged": other.outcome.converged,
            }
        )
    return pl.DataFrame(rows, schema_overrides={"gains_most": pl.String}), pl.concat(gains)
