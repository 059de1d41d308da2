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
    cuts = {name or classes.names[largest]: cut for name, cut in (cuts or {"": USUAL_CUT}).items()}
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
        if size is None or (chosen is None and key in ("rbc_target", "marked") and size >= getattr(run.terms, key)):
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
    return {name: (words, _by_choice(run, changes)) for name, (words, changes) in cases.items()}


def _by_choice(run: FireSale, changes: dict[str, Any]) -> FireSale:
    """Posting bonds is an option. One whom their haircut would leave shorter of cash does not take it."""
    other = run.under(**changes)
    if not changes.get("bonds_as_margin"):
        return other
    posts, limit = (
        np.ones(len(run.equity), dtype=bool),
        cash_flows(other.under(bonds_as_margin=False))["cash_shortfall"],
    )
    while (worse := posts & (cash_flows(other)["cash_shortfall"] > limit * (1 + 1e-9))).any():
        other = other.under(bonds_as_margin=(posts := posts & ~worse))
    return other


def best_policy(table: pl.DataFrame) -> dict[str, Any] | None:
    """The one that avoids the most loss, or failing that the most shortfall."""
    for column in ("loss_avoided", "shortfall_avoided"):
        if (useful := table.filter(pl.col("policy") != TOGETHER, pl.col(column) > 0)).height:
            return useful.sort(column).row(-1, named=True)
    return None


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
        names, gain = run.system.tables.institutions["institution"], saved[1] if saved[1].max() > 0 else saved[2]
        rows.append(
            {
                "policy": name,
                "description": words,
                **dict(zip(("sales", "spillover_loss", "cash_shortfall"), own.sum(axis=1), strict=True)),
                **{key: amounts.sum() for key, amounts in avoided.items()},
                "gains_most": names[int(gain.argmax())] if gain.max() > 0 else None,
                "converged": other.outcome.converged,
            }
        )
    return pl.DataFrame(rows, schema_overrides={"gains_most": pl.String}), pl.concat(gains)
