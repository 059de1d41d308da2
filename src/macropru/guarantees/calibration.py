"""The parameters that a panel of balance sheets implies: the paper's section 3.2."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats
from macropru.core.errors import InputError, refuse
from macropru.core.system import System
from macropru.core.wording import count, listed, percent, warning
from macropru.guarantees import regressions
from macropru.guarantees.charges import PAPER_ILLIQUID_CHARGE
from macropru.guarantees.hedging import wanted_hedge
from macropru.guarantees.insurers import Insurers, insurers_from
from macropru.guarantees.parameters import PAPER, Parameters
from macropru.guarantees.put import Put
from macropru.guarantees.regressions import Regression
from macropru.guarantees.reserves import Guarantees, guarantees_of

_MOST_PASSES, _SETTLED, _DRAWS = 200, 1e-7, 10_000
_MANY_WRONG = 0.025


@dataclass(frozen=True, eq=False)
class Calibration:
    """`draws` are from the estimates' distribution, less those with a wrong sign. `bound` is by row of the panel."""

    parameters: Parameters
    estimates: dict[str, float]
    draws: dict[str, Floats]
    regressions: list[Regression]
    panel: Insurers
    bound: Flags

    @property
    def firms_at_bound(self) -> int:
        return self.panel.names.filter(self.bound).n_unique()

    def drawn(self, number: int) -> Iterator[Parameters]:
        for place in range(min(number, len(self.draws["eta0"]))):
            yield _with(self.parameters, {name: values[place] for name, values in self.draws.items()})


def _with(parameters: Parameters, estimates: Mapping[str, Floats | float]) -> Parameters:
    return replace(parameters, **{name: float(value) for name, value in estimates.items() if name in PAPER})


def _wrong_sign(what: str, value: Floats, file: str) -> InputError:
    mend = "Check the panel's figures and units, or take the paper's parameters with --no-calibration."
    return refuse(f"an estimate has the wrong sign: {what} is {value:.3g}, and must be above zero", mend, file)


def calibrate(system: System, put: Put, start: Parameters, notes: list[str]) -> Calibration:
    rows, file = system.tables.history, system.tables.file_of("history")
    if lacking := rows["illiquid_charge"].null_count():
        text = f"{file}: illiquid_charge is blank in {count(lacking, 'row')}"
        notes.append(warning(f"{text}, and is the paper's {percent(PAPER_ILLIQUID_CHARGE)} there."))
    # The regression estimates η from size, so a column of it is not read.
    rows = rows.with_columns(pl.col("illiquid_charge").fill_null(PAPER_ILLIQUID_CHARGE), eta=pl.lit(None, pl.Float64))
    panel = insurers_from(rows, file, rows["assets"].to_numpy(), system.money)
    if np.isnan(panel.size_index).any():
        raise regressions.too_small(f"{count(rows.height, 'row')}, with too little spread in assets", file)

    parameters, guarantees, rbc = _iterate_with_strikes(panel, put, start)
    if (cost := rbc.by_term()["hedge_cost"]) <= 0:
        raise _wrong_sign("theta squared over eta0, the cost of hedging in regression (16),", cost, file)
    fits = [rbc] if rows["net_premium"].has_nulls() else [rbc, regressions.net_premium(panel)]

    def implied(terms: list[dict[str, Floats]]) -> dict[str, Floats]:
        profits = regressions.implied_by_premium(terms[1]) if len(terms) > 1 else {}
        return regressions.implied_by_rbc(terms[0], panel, start.gamma_s) | profits

    estimates = implied([fit.by_term() for fit in fits])
    if "e_t" in estimates and estimates["e_t"] <= 0:
        raise _wrong_sign("e_t, the premium on traditional reserves,", estimates["e_t"], file)
    rng = np.random.default_rng(put.rules.seed)
    draws = implied(
        [
            fit.by_term(rng.multivariate_normal(fit.coefficients, fit.covariance, _DRAWS, check_valid="ignore"))
            for fit in fits
        ]
    )
    usable = np.all([draws[name] > 0 for name in ("eta0", "theta", "e_t") if name in draws], axis=0)
    wanted = wanted_hedge(panel, guarantees.delta, guarantees.charge, parameters)
    calibration = Calibration(
        _with(start, estimates),
        {name: float(value) for name, value in estimates.items()},
        {name: values[usable] for name, values in draws.items()},
        fits,
        panel,
        (panel.reserve > 0) & (wanted != guarantees.hedge),
    )
    notes += _notes(calibration, 1 - float(usable.mean()))
    return calibration


def _iterate_with_strikes(
    panel: Insurers, put: Put, parameters: Parameters
) -> tuple[Parameters, Guarantees, Regression]:
    """Strikes depend on the hedge, which depends on the estimates, which depend on the strikes."""
    for passes in range(_MOST_PASSES):
        guarantees = guarantees_of(panel, put, parameters)
        fit = regressions.residual_rbc(panel, guarantees, parameters)
        if (credit := fit.by_term()["hedge_credit"]) <= 0:
            raise _wrong_sign("1 / eta0, the credit for hedging in regression (16),", credit, panel.file)
        implied = regressions.implied_by_rbc(fit.by_term(), panel, parameters.gamma_s)
        old, new = np.array([parameters.eta0, parameters.theta]), np.array([implied["eta0"], implied["theta"]])
        if np.allclose(old, new, rtol=_SETTLED, atol=_SETTLED):
            return parameters, guarantees, fit
        eta0, theta = old + (new - old) / (1 + passes // 10)  # shorter steps, if whole ones swing to and fro
        parameters = replace(parameters, eta0=float(eta0), theta=float(theta))
    mend = "Give delta and guarantee_charge in the panel, or take the paper's parameters with --no-calibration."
    raise refuse(f"regression (16) and the strikes had not settled after {_MOST_PASSES} passes", mend, panel.file)


def _notes(calibration: Calibration, wrong_draws: float) -> Iterator[str]:
    panel, rows = calibration.panel, int(calibration.bound.sum())
    firms = count(panel.names.n_unique(), "firm")
    yield f"The parameters were estimated on {count(panel.rows.height, 'row')} of {firms} in {panel.file}."
    text = (
        f"a bound on the hedge binds for {calibration.firms_at_bound:,} of the panel's {firms} ({count(rows, 'row')})."
    )
    yield warning(f"{text} Regression (16) assumes none, so eta0 and theta are biased.") if rows else f"In all, {text}"
    if blank := [
        name for name in ("net_premium", "base_stock_share", "base_premium_ratio") if panel.rows[name].has_nulls()
    ]:
        effect = " So e_t, e_g and f are the paper's." if "net_premium" in blank else ""
        yield warning(f"{panel.file} lacks {listed(blank)} in some or all rows, so no row's was used.{effect}")
    if 0 < (whole := panel.rows.drop_nulls(["life_reserve", "annuity_reserve"]).height) < panel.rows.height:
        yield warning(
            f"only {count(whole, 'row')} of {panel.file} have both life_reserve and annuity_reserve, so the "
            "two share one "
            "charge, and the other rows take assets less equity and guarantees."
        )
    for fit in calibration.regressions:
        if fit.left_out:
            yield f"The regression of {fit.name} leaves out {listed(fit.left_out)}, which never varies within a year."
    if negative := [name for name in ("gamma_t", "e_g", "f") if calibration.estimates.get(name, 0) < 0]:
        yield warning(
            f"the estimate of {listed(negative)} has the wrong sign, and was used. --parameters overrules it."
        )
    if wrong_draws > _MANY_WRONG:
        yield warning(
            f"the panel barely identifies the parameters: {percent(wrong_draws)} of draws from the estimates have a "
            "wrong sign. Standard errors leave those out, and so are too small."
        )
