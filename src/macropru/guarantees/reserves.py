"""Each insurer's guarantee: the strike that gives its reserve, and its risk before and after a shock."""

from dataclasses import dataclass, replace

import numpy as np

from macropru.core.arrays import Flags, Floats, ratio
from macropru.core.errors import InputError
from macropru.core.scenario import Scenario
from macropru.guarantees.hedging import hedge_and_relief
from macropru.guarantees.insurers import Insurers, problems_in
from macropru.guarantees.parameters import Parameters
from macropru.guarantees.put import Put

HIGHEST_STRIKE, _LOWEST_STRIKE = 2.0, 1e-6  # over account value
_HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Guarantees:
    """G, |δ|, γ_G, h and the relief: all zero where there is no guarantee. `strike` is NaN where none is known."""

    reserve: Floats
    strike: Floats
    delta: Floats
    charge: Floats
    hedge: Floats
    relief: Floats

    @property
    def has_strike(self) -> Flags:
        return ~np.isnan(self.strike)

    @property
    def stock_exposure(self) -> Floats:
        """Equation (14), as an amount."""
        return (1 - self.relief) * self.delta * self.reserve

    def rise_in(self, scenario: Scenario) -> Floats:
        """ε_G: the unhedged part of a fall in stocks, plus the guarantee shock. A reserve cannot fall below zero."""
        return np.maximum(scenario.guarantees - (1 - self.relief) * self.delta * scenario.equities, -1)

    def unhedged(self) -> "Guarantees":
        return replace(self, hedge=np.zeros_like(self.hedge), relief=np.zeros_like(self.relief))

    def unwritten(self) -> "Guarantees":
        return replace(self, reserve=np.zeros_like(self.reserve))


def _hedged(insurers: Insurers, strike: Floats, delta: Floats, charge: Floats, parameters: Parameters) -> Guarantees:
    writes = insurers.reserve > 0
    delta, charge = np.where(writes, delta, 0), np.where(writes, charge, 0)
    hedge, relief = hedge_and_relief(insurers, delta, charge, parameters)
    return Guarantees(insurers.reserve, strike, delta, charge, hedge * writes, relief * writes)


def guarantees_of(insurers: Insurers, put: Put, parameters: Parameters) -> Guarantees:
    """The strike at which the reserve, net of the relief that the strike leads to, is the reported one."""
    count, given = len(insurers.reserve), (insurers.given_delta, insurers.given_charge)
    target = np.nan_to_num(ratio(insurers.reserve, insurers.account_value))
    matched, strike, risks = target > 0, np.full(count, np.nan), given

    def at(log_strike: Floats) -> tuple[Flags, tuple[Floats, Floats]]:
        model = put.at(np.exp(log_strike))
        delta, charge = np.where(np.isnan(given), [model.delta, model.charge], given)
        return model.reserve * (1 - hedge_and_relief(insurers, delta, charge, parameters)[1]) >= target, (delta, charge)

    if matched.any():
        low, high = np.full(count, np.log(_LOWEST_STRIKE)), np.full(count, np.log(HIGHEST_STRIKE))
        matched &= at(high)[0]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = at(middle)[0]
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        strike, risks = np.where(matched, np.exp(high), np.nan), at(high)[1]
    unmatched = insurers.rows.filter((insurers.reserve > 0) & ~matched & np.isnan(given).any(axis=0))
    if problems := problems_in(
        unmatched,
        insurers.file,
        "guarantee_reserve",
        f"is a reserve that no strike up to {HIGHEST_STRIKE:g} times the account value can match, net of the hedge",
        "Check account_value, its unit and option_hedge; or give delta and guarantee_charge.",
    ):
        raise InputError(*problems)
    return _hedged(insurers, strike, *risks, parameters)


def after_shock(
    insurers: Insurers, before: Guarantees, scenario: Scenario, put: Put, parameters: Parameters
) -> Guarantees:
    """|δ| and γ_G move by the model's ratio of after to before, and the hedge is chosen again.

    A guarantee shock is the rise in volatility that alone would raise the reserve by that much. The index falls only
    as far as makes the model's reserve the one that is booked, (1 + ε_G) G. γ_G is a share of the reserve and drops as
    that grows, so the whole fall's γ_G on the hedged, linear ε_G would have a crash release capital.
    """
    known, moves = before.has_strike, np.ones((2, len(before.strike)))
    if known.any() and (scenario.equities or scenario.guarantees):
        strike = before.strike[known]
        old, steps = put.at(strike), put.steps_for(strike, scenario.guarantees)
        new = put.at_reserve(strike, steps, old.reserve * (1 + before.rise_in(scenario)[known]), scenario.equities)
        moves[:, known] = ratio(new.delta, old.delta, otherwise=1), ratio(new.charge, old.charge, otherwise=1)
    return _hedged(insurers, before.strike, before.delta * moves[0], before.charge * moves[1], parameters)
