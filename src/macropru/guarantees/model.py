"""Insurers with their guarantees, hedges and counterfactuals, ready for any scenario."""

from dataclasses import dataclass, replace
from functools import cached_property

from macropru.core.index_paths import IndexPaths
from macropru.core.scenario import Scenario
from macropru.core.system import System
from macropru.guarantees.assumptions import CapitalRules
from macropru.guarantees.calibration import Calibration, calibrate
from macropru.guarantees.capital import Need, capital_need
from macropru.guarantees.charges import Quality
from macropru.guarantees.counterfactuals import Counterfactuals, counterfactuals_of
from macropru.guarantees.insurers import Insurers, insurers_of
from macropru.guarantees.parameters import Parameters
from macropru.guarantees.put import Put
from macropru.guarantees.reserves import Guarantees, after_shock, guarantees_of

NO_GUARANTEES, UNHEDGED, HEDGED, ACTUAL = PORTFOLIOS = ("no guarantees", "unhedged", "hedged", "actual")
SAME_BONDS = "same bonds"
SHOCKS = ("equities", "illiquid_bonds", "guarantees", "downgrades")  # the keys of a scenario that the model reads


@dataclass(frozen=True, eq=False)
class Model:
    insurers: Insurers
    quality: Quality
    put: Put
    parameters: Parameters

    @cached_property
    def guarantees(self) -> Guarantees:
        return guarantees_of(self.insurers, self.put, self.parameters)

    @cached_property
    def counterfactuals(self) -> Counterfactuals:
        return counterfactuals_of(self.insurers, self.guarantees, self.parameters)

    def needs(self, scenario: Scenario, rbc_target: float, portfolios: tuple[str, ...]) -> dict[str, Need]:
        """Of C1; C1 with unhedged guarantees; C2; the actual portfolio; and that with no guarantees."""
        own, shares, actual = self.guarantees, self.counterfactuals, self.insurers.illiquid_share
        after = after_shock(self.insurers, own, scenario, self.put, self.parameters)
        cases = {
            NO_GUARANTEES: (shares.c1, own.unwritten(), after),
            HEDGED: (shares.c2, own, after),
            ACTUAL: (actual, own, after),
            SAME_BONDS: (actual, own.unwritten(), after),
        }
        if UNHEDGED in portfolios:
            exposed = after_shock(self.insurers, own.unhedged(), scenario, self.put, self.parameters)
            cases[UNHEDGED] = (shares.c1, own.unhedged(), exposed.unhedged())
        return {
            name: capital_need(self.insurers, self.quality, *cases[name], scenario, self.parameters.gamma_s, rbc_target)
            for name in portfolios
        }


def model_of(
    system: System, rules: CapitalRules, paths: IndexPaths | None, notes: list[str]
) -> tuple[Model, Calibration | None]:
    """Parameters are the caller's, else those estimated from the history table, else the paper's."""
    put, parameters, history = Put(rules, paths), Parameters(**rules.parameters), system.tables.history
    calibrated = rules.calibration and history.height > 0
    # η₀ is estimated on the panel's scale of size, so that is the scale it is used on.
    insurers, quality = insurers_of(system, history["assets"].to_numpy() if calibrated else None, notes)
    calibration = calibrate(system, put, parameters, notes) if calibrated else None
    if calibration is not None:
        parameters = replace(calibration.parameters, **rules.parameters)
    return Model(insurers, quality, put, parameters), calibration
