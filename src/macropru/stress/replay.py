"""The curve's actual move between two dates, as a scenario."""

import numpy as np

from macropru.core.curves import rate_shift_at
from macropru.core.errors import InputError, refuse
from macropru.core.frozen import FrozenDict
from macropru.core.market_data import MarketData
from macropru.core.scenario import Scenario
from macropru.core.wording import basis_points, listed
from macropru.margin.market import curves_on

_MATURITIES = np.array([0.25, 0.5, *range(1, 31)], dtype=float)
_SHOWN = (2, 10, 30)


def with_replay(
    scenario: Scenario, market_data: MarketData | None, currency: str, curve: str | None, notes: list[str]
) -> Scenario:
    """The move in zero yields is added to the scenario's own `rates`."""
    if scenario.replay is None:
        return scenario
    if market_data is None:
        raise refuse("needs past curves", "Run `macropru fetch`, or give --market-data.", "replay")
    try:
        name, after = curves_on(market_data, scenario.replay[1], currency, curve)
        _, before = curves_on(market_data, scenario.replay[0], currency, name)
    except InputError as error:
        if (problem := error.problems[0]).source != "as_of":
            raise
        raise refuse(problem.cause, "Give dates within it.", "replay") from None
    move = after[-1:].zero_yields(_MATURITIES)[0] - before[-1:].zero_yields(_MATURITIES)[0]
    points = listed(
        [f"{basis_points(round(np.interp(years, _MATURITIES, move), 4))} at {years} years" for years in _SHOWN]
    )
    notes.append(f"From {before.last_date} to {after.last_date}, {after.title} moved by {points}.")
    maturities = np.union1d(_MATURITIES, [*scenario.rates] if not isinstance(scenario.rates, float) else [])
    shifts = np.interp(maturities, _MATURITIES, move) + rate_shift_at(scenario.rates, maturities)
    return scenario.model_copy(
        update={"rates": FrozenDict(zip(maturities.tolist(), shifts.tolist(), strict=True)), "replay": None}
    )
