"""The illiquid share that an insurer would hold without guarantees (C1), or without reaching for yield (C2)."""

from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Flags, Floats, ratio
from macropru.guarantees.insurers import Insurers
from macropru.guarantees.parameters import Parameters
from macropru.guarantees.reserves import Guarantees


@dataclass(frozen=True, eq=False)
class Counterfactuals:
    """`reach` is equation (15), and `from_profit` its first term. `bounded` marks a C1 cut to 0 or to all bonds."""

    c1: Floats
    c2: Floats
    reach: Floats
    from_profit: Floats
    bounded: Flags
    unprofitable: Flags


def counterfactuals_of(insurers: Insurers, guarantees: Guarantees, parameters: Parameters) -> Counterfactuals:
    """Δα_I = [Π(G, T) − Π(0, L) − ρ ((1 − relief) γ_G − γ_T) G] / (ρ γ_I A), with profit scaled so that Π(G, T) = K."""
    reserve, liabilities = insurers.reserve, insurers.reserve + insurers.traditional
    on_guarantees = (parameters.e_g - parameters.f * ratio(reserve, liabilities)) * reserve
    profit = parameters.e_t * insurers.traditional + on_guarantees
    unprofitable = (profit <= 0) & (reserve > 0)
    capital_brought = insurers.equity * ratio(on_guarantees - parameters.e_t * reserve, profit) * ~unprofitable
    rbc_taken = ((1 - guarantees.relief) * guarantees.charge - parameters.gamma_t) * reserve
    from_profit = capital_brought / insurers.rbc_ratio / (insurers.illiquid_charge * insurers.assets)
    reach = from_profit - rbc_taken / (insurers.illiquid_charge * insurers.assets)

    bonds, wanted = 1 - insurers.stock_share, insurers.illiquid_share - reach
    c1 = np.where(reserve > 0, np.clip(wanted, 0, bonds), insurers.illiquid_share)
    c2 = c1 * (1 + ratio(stocks_sold_short(insurers, guarantees), bonds))
    return Counterfactuals(c1, c2, reach, from_profit, c1 != wanted, unprofitable)


def stocks_sold_short(insurers: Insurers, guarantees: Guarantees) -> Floats:
    """h |δ| G / A, as in equation (2). The proceeds go into bonds."""
    return guarantees.hedge * guarantees.delta * guarantees.reserve / insurers.assets
