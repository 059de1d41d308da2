"""What an insurer must sell to restore its RBC ratio: the terms of equations (21) and (22)."""

from dataclasses import dataclass, replace

import numpy as np

from macropru.core.arrays import Floats, ratio
from macropru.core.scenario import Scenario
from macropru.guarantees.charges import Quality
from macropru.guarantees.insurers import Insurers
from macropru.guarantees.reserves import Guarantees


@dataclass(frozen=True, eq=False)
class Need:
    """An insurer sells k × (its asset loss + its loss from the fire sale) + g.

    per_loss    k = (1 / ρ − γ_S ᾱ_S) / γ_I
    asset_loss  ε_A A
    other       g: the terms for guarantees, downgrades and a lower target
    held        H: illiquid bonds before the shock, with those that downgrades make so
    downgraded  that last part
    reserve_rise  ε_G G
    unrelieved  the need at the full target, where the target is lowered. Once equity is gone, a lower ratio would
                ask for more sales, so the smaller need holds
    """

    per_loss: Floats
    asset_loss: Floats
    other: Floats
    held: Floats
    downgraded: Floats
    reserve_rise: Floats | float = 0.0
    unrelieved: "Need | None" = None

    @property
    def first_loss(self) -> Floats:
        return self.asset_loss + self.reserve_rise

    def after_losing(self, more: Floats) -> "Need":
        unrelieved = self.unrelieved and self.unrelieved.after_losing(more)
        return replace(self, asset_loss=self.asset_loss + more, unrelieved=unrelieved)

    def linear(self, fire_sale_loss: Floats | float) -> Floats:
        return self.per_loss * (self.asset_loss + fire_sale_loss) + self.other

    def sales(self, fire_sale_loss: Floats | float) -> Floats:
        """Whatever it holds."""
        own = self.linear(fire_sale_loss)
        return own if self.unrelieved is None else np.minimum(own, self.unrelieved.linear(fire_sale_loss))


def capital_need(
    insurers: Insurers,
    quality: Quality,
    illiquid_share: Floats,
    before: Guarantees,
    after: Guarantees,
    scenario: Scenario,
    stock_charge: float,
    rbc_target: float,
) -> Need:
    """`rbc_target` is the share of its ratio before the shock that an insurer restores."""
    assets, stock_share, charge = insurers.assets, insurers.stock_share, insurers.illiquid_charge
    illiquid = illiquid_share * assets
    downgraded = scenario.downgrades * quality.falling * np.maximum(1 - illiquid_share - stock_share, 0) * assets
    on_downgrades = scenario.downgrades * quality.charge_rise * illiquid + quality.fallen_charge * downgraded
    held = illiquid + downgraded
    charge_after = np.where(held > 0, ratio(charge * illiquid + on_downgrades, held), charge)

    rise, released = before.rise_in(scenario), rbc_released(before, after, scenario)
    asset_loss = -(stock_share * scenario.equities + illiquid_share * scenario.illiquid_bonds) * assets

    def at(target: Floats) -> Need:
        forborne = insurers.equity * (1 / target - 1 / insurers.rbc_ratio)
        other = (rise * before.reserve / target - released + on_downgrades - forborne) / charge_after
        return Need(
            (1 / target - stock_charge * stock_share) / charge_after,
            asset_loss,
            other,
            held,
            downgraded,
            rise * before.reserve,
        )

    full = at(insurers.rbc_ratio)
    return full if rbc_target == 1 else replace(at(rbc_target * insurers.rbc_ratio), unrelieved=full)


def rbc_released(before: Guarantees, after: Guarantees, scenario: Scenario) -> Floats:
    """The fall in the guarantees' required capital, net of hedging. It is negative where that rises."""
    later = (1 + before.rise_in(scenario)) * (1 - after.relief) * after.charge
    return ((1 - before.relief) * before.charge - later) * before.reserve
