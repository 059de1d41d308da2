"""Regressions (16) and (18), with year effects and White's errors, and the parameters that they imply."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from macropru.core.arrays import Floats, ratio
from macropru.core.errors import InputError, refuse
from macropru.core.wording import count, listed
from macropru.guarantees.insurers import Insurers
from macropru.guarantees.parameters import Parameters
from macropru.guarantees.reserves import Guarantees

RESIDUAL_RBC, PREMIUM = "residual RBC (16)", "net premium (18)"
_ROWS_A_COEFFICIENT, _FEWEST_WRITERS = 3, 10


@dataclass(frozen=True, eq=False)
class Regression:
    """`terms` ends with "constant", the mean of the year effects. `left_out` controls never vary within a year."""

    name: str
    terms: list[str]
    coefficients: Floats
    covariance: Floats
    observations: int
    r_squared: float
    left_out: list[str]

    def by_term(self, coefficients: Floats | None = None) -> dict[str, Floats]:
        """Of the estimates, or of draws × terms."""
        return dict(zip(self.terms, (self.coefficients if coefficients is None else coefficients).T, strict=True))


def too_small(cause: str, file: str) -> InputError:
    mend = "Add insurers and years, or take the paper's parameters with --no-calibration."
    return refuse(f"the panel is too small to identify the parameters: {cause}", mend, file)


def _fit(
    name: str, panel: Insurers, outcome: Floats, needed: dict[str, Floats], controls: dict[str, Floats]
) -> Regression:
    from statsmodels.regression.linear_model import OLS

    years, year = np.unique(panel.rows["year"].to_numpy(), return_inverse=True)
    effects = np.eye(len(years))[year]

    def varies(values: Floats) -> bool:
        within = values - (values @ effects / effects.sum(axis=0))[year]
        return bool(np.abs(within).max() > 1e-9 * np.abs(values).max())

    terms = {term: values for term, values in controls.items() if varies(values)} | needed
    design = np.column_stack([*terms.values(), effects])
    if len(outcome) < (least := _ROWS_A_COEFFICIENT * design.shape[1]):
        raise too_small(f"{count(len(outcome), 'row')}, where {name} needs {least}", panel.file)
    if (writers := int((panel.reserve > 0).sum())) < _FEWEST_WRITERS:
        raise too_small(f"{count(writers, 'row')} with guarantees, where it needs {_FEWEST_WRITERS}", panel.file)
    scale = np.maximum(np.abs(design).max(axis=0), 1e-300)
    if np.linalg.matrix_rank(design / scale, rtol=1e-9) < design.shape[1]:
        raise too_small(f"in {name}, some of {listed([*terms])} move as one", panel.file)

    fit = OLS(outcome, design / scale).fit(cov_type="HC1")
    kept = (
        np.vstack([np.eye(len(terms), design.shape[1]), np.append(np.zeros(len(terms)), effects.mean(axis=0))]) / scale
    )
    return Regression(
        name,
        [*terms, "constant"],
        kept @ fit.params,
        kept @ fit.cov_params() @ kept.T,
        len(outcome),
        float(1 - ratio(np.asarray(fit.ssr), float(len(outcome) * outcome.var()))),
        [term for term in controls if term not in terms],
    )


def _complete(panel: Insurers, *names: str) -> dict[str, Floats]:
    return {name: panel.rows[name].to_numpy() for name in names if not panel.rows[name].has_nulls()}


def residual_rbc(panel: Insurers, guarantees: Guarantees, parameters: Parameters) -> Regression:
    """(K / ρ − γ_I α_I A − γ_G G) / A. What options relieve is known, so it joins the left side."""
    assets, charge, kappa = panel.assets, guarantees.charge, parameters.kappa
    outcome = (panel.equity / panel.rbc_ratio - (1 - panel.option_hedge) * charge * panel.reserve) / assets
    outcome -= panel.illiquid_charge * panel.illiquid_share
    exposure = panel.reserve / assets / panel.size_index
    needed = {
        "hedge_credit": -kappa * charge / 4 * exposure,
        "hedge_cost": ratio((panel.illiquid_charge * guarantees.delta) ** 2, 4 * kappa * charge) * exposure,
    }
    reserves = _complete(panel, "life_reserve", "annuity_reserve")
    reserves = reserves if len(reserves) == 2 else {"traditional_reserve": panel.traditional}
    controls = {
        "size_index": panel.size_index,
        **_complete(panel, "base_stock_share"),
        "equity_ratio": panel.equity / assets,
        **{name: amounts / assets for name, amounts in reserves.items()},
    }
    return _fit(RESIDUAL_RBC, panel, outcome, needed, controls)


def net_premium(panel: Insurers) -> Regression:
    """Π / L on G / L and its square. Controls are centred, so that the constant is the mean insurer's e_T."""
    liabilities = panel.reserve + panel.traditional
    share = ratio(panel.reserve, liabilities)
    controls = {"size_index": panel.size_index, "equity_ratio": panel.equity / panel.assets}
    controls |= _complete(panel, "base_premium_ratio")
    centred = {name: (values - values.mean()) * (np.ptp(values) > 1e-12) for name, values in controls.items()}
    outcome = ratio(panel.rows["net_premium"].to_numpy(), liabilities)
    return _fit(PREMIUM, panel, outcome, {"guarantee_share": share, "guarantee_share_squared": share**2}, centred)


def implied_by_rbc(terms: dict[str, Floats], panel: Insurers, stock_charge: float) -> dict[str, Floats]:
    """η₀ = 1 / c₃ and Θ = √(c₄ / c₃); γ_T weights each reserve's charge by its mean share of assets."""
    eta0 = 1 / terms["hedge_credit"]
    implied = {"eta0": eta0, "theta": np.sqrt(np.maximum(terms["hedge_cost"] * eta0, 0))}
    if reserves := [name for name in terms if name.endswith("_reserve")]:
        rows = panel.rows.with_columns(traditional_reserve="traditional")
        weights = rows.select((pl.col(reserves) / pl.col("assets")).mean()).row(0)
        implied["gamma_t"] = np.average([terms[name] for name in reserves], axis=0, weights=weights)
    implied["mean_eta"] = eta0 * panel.size_index.mean()
    for number, name in enumerate(("size_index", "base_stock_share", "equity_ratio"), 1):
        if name in terms and stock_charge:
            implied[f"alpha_s{number}"] = terms[name] / stock_charge / (eta0 if name == "size_index" else 1)
    return implied


def implied_by_premium(terms: dict[str, Floats]) -> dict[str, Floats]:
    e_t = terms["constant"]
    return {"e_t": e_t, "e_g": e_t + terms["guarantee_share"], "f": -terms["guarantee_share_squared"]}


def regression_table(regressions: list[Regression]) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame(
            {
                "regression": own.name,
                "term": own.terms,
                "coefficient": own.coefficients,
                "standard_error": np.sqrt(np.maximum(own.covariance.diagonal(), 0)),
                "observations": own.observations,
                "r_squared": own.r_squared,
            }
        )
        for own in regressions
    )
