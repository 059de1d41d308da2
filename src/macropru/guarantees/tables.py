"""The result's tables by insurer, and the paper's Tables 1, 2, 3 and 6."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio
from macropru.guarantees.attribution import Outcome
from macropru.guarantees.calibration import Calibration
from macropru.guarantees.counterfactuals import stocks_sold_short
from macropru.guarantees.hedging import eta_of
from macropru.guarantees.insurers import Insurers
from macropru.guarantees.model import ACTUAL, NO_GUARANTEES, Model
from macropru.guarantees.parameters import MEANINGS, PAPER, PAPER_MEAN_ETA

STRESSED = 0.5  # cost over equity
GROUPS = ("high", "medium", "low", "none")
_TRAITS = (
    "assets",
    "equity",
    "guarantee_reserve",
    "reserve_to_equity",
    "reserve_to_account",
    "rbc_ratio",
    "illiquid_share",
)
_OTHER_ESTIMATES = {
    "mean_eta": (PAPER_MEAN_ETA, "mean of eta over the panel"),
    "alpha_s1": (0.039, "stock share, for each unit of eta"),
    "alpha_s2": (0.356, "stock share, for each unit of base_stock_share"),
    "alpha_s3": (0.757, "stock share, for each unit of equity over assets"),
}


def _traits(insurers: Insurers) -> pl.DataFrame:
    """Those with guarantees are grouped into terciles of reserve over equity, year by year."""
    exposure = pl.col("guarantee_reserve") / pl.col("equity")
    written = pl.when(exposure > 0).then(exposure)
    tercile = (3 * (written.rank("min", descending=True) - 1) // written.count()).fill_null(3)
    return insurers.rows.with_columns(
        group=(tercile.over("year") if "year" in insurers.rows else tercile).replace_strict(dict(enumerate(GROUPS))),
        reserve_to_equity=exposure,
        reserve_to_account=pl.when(pl.col("account_value") > 0).then(
            pl.col("guarantee_reserve") / pl.col("account_value")
        ),
    ).select("institution", "group", *_TRAITS, "stock_share", "illiquid_charge", "option_hedge")


def estimates_by_insurer(model: Model) -> dict[str, Floats]:
    """The figures that depend on the parameters."""
    return {
        "hedge_ratio": model.guarantees.hedge,
        "added_stock_exposure": model.guarantees.stock_exposure / model.insurers.assets,
        "illiquid_share_c1": model.counterfactuals.c1,
        "illiquid_share_c2": model.counterfactuals.c2,
    }


def insurer_table(model: Model) -> pl.DataFrame:
    insurers, own = model.insurers, model.guarantees
    errors = np.full((2, len(own.strike)), np.nan)
    if own.has_strike.any():
        errors[:, own.has_strike] = model.put.simulation_errors(own.strike[own.has_strike])
    table = _traits(insurers).with_columns(
        strike=own.strike,
        delta=own.delta,
        guarantee_charge=own.charge,
        eta=eta_of(insurers, model.parameters),
        relief=own.relief,
        **estimates_by_insurer(model),
        reach_for_yield=model.counterfactuals.reach,
        reach_from_profit=model.counterfactuals.from_profit,
        net_stock_share=insurers.stock_share - stocks_sold_short(insurers, own),
        reserve_simulation_error=errors[0] * own.reserve,
        delta_simulation_error=np.where(np.isnan(insurers.given_delta), errors[1], np.nan),
    )
    return table.fill_nan(None)


def _described(table: pl.DataFrame, by: list[str], measures: list[str]) -> pl.DataFrame:
    value, long = pl.col("value"), table.unpivot(measures, index=by, variable_name="measure").drop_nulls("value")
    figures = {f"p{level}": value.quantile(level / 100, "linear") for level in (5, 50, 95)}
    return long.group_by(*by, "measure", maintain_order=True).agg(
        count=pl.len(), mean=value.mean(), sd=value.std(), **figures
    )


def _by_group(table: pl.DataFrame, measures: list[str]) -> pl.DataFrame:
    return _described(table.sort(pl.col("group").cast(pl.Enum(GROUPS)), maintain_order=True), ["group"], measures)


def statistics_table(insurers: Insurers) -> pl.DataFrame:
    """Table 1."""
    return _by_group(_traits(insurers), [*_TRAITS, "stock_share", "illiquid_charge"])


def hedging_table(insurers: pl.DataFrame) -> pl.DataFrame:
    """Table 3."""
    hedging = ["option_hedge", "hedge_ratio", "added_stock_exposure", "stock_share", "net_stock_share"]
    return _by_group(insurers, [*hedging, "illiquid_share", "illiquid_share_c1", "illiquid_share_c2"])


def parameter_table(model: Model, calibration: Calibration | None, given: Mapping[str, float]) -> pl.DataFrame:
    """Table 2's panel B."""
    estimates, draws = (calibration.estimates, calibration.draws) if calibration else ({}, {})
    values, rows = estimates | vars(model.parameters), []
    for name, (paper, meaning) in ({name: (PAPER[name], MEANINGS[name]) for name in PAPER} | _OTHER_ESTIMATES).items():
        source = "given" if name in given else "estimated" if name in estimates else "paper"
        if name in values:
            rows.append(
                (name, values[name], draws[name].std() if source == "estimated" else None, source, paper, meaning)
            )
    names = ("parameter", "value", "standard_error", "source", "paper", "meaning")
    return pl.DataFrame(rows, names, orient="row", schema_overrides={"standard_error": pl.Float64})


def loss_table(insurers: Insurers, outcomes: Mapping[str, Outcome], marked: float) -> pl.DataFrame:
    """An insurer's cost is the discount on what it sells. `write_down` is the marked part of it on what it keeps."""

    def figures(outcome: Outcome, portfolio: str, suffix: str = "") -> dict[str, pl.Series]:
        market, held = outcome.equilibria[portfolio], outcome.needs[portfolio].held
        cost = market.costs
        amounts = {
            "sales": market.sales,
            "share_sold": ratio(market.sales, held),
            "fire_sale_cost": cost,
            "cost_to_equity": cost / insurers.equity,
            "write_down": (write_down := market.discount * marked * (held - market.sales)),
            "equity_after": insurers.equity - outcome.needs[portfolio].first_loss - cost - write_down,
        }
        columns = {name: pl.Series(values, nan_to_null=True) for name, values in amounts.items()}
        columns["stressed"] = columns["cost_to_equity"] >= STRESSED
        return {name + suffix: values for name, values in columns.items()}

    return pl.concat(
        pl.DataFrame(
            {"scenario": name, "institution": insurers.names, "illiquid_bonds": outcome.needs[ACTUAL].held}
            | figures(outcome, ACTUAL)
            | figures(outcome, NO_GUARANTEES, "_no_guarantees")
        )
        for name, outcome in outcomes.items()
    )


def dispersion_table(losses: pl.DataFrame) -> pl.DataFrame:
    """Table 6's first panels."""
    measures = [name + end for end in ("", "_no_guarantees") for name in ("share_sold", "cost_to_equity", "stressed")]
    return _described(losses.with_columns(pl.col(measures).cast(pl.Float64)), ["scenario"], measures)


def stressed_table(losses: pl.DataFrame, insurers: Insurers) -> pl.DataFrame:
    """Table 6's second panels: the mean traits of the stressed, and of the rest."""
    table = losses.drop_nulls("stressed").join(_traits(insurers), on="institution", maintain_order="left")
    return table.group_by("scenario", "stressed", maintain_order=True).agg(
        pl.len().alias("count"), pl.col(_TRAITS).mean()
    )
