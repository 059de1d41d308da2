"""How institutions and markets are assumed to react."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from macropru.core.quantities import RISK_BUDGET, SHARE, price_impact_in
from macropru.core.settings import Settings, one_of, whole_number
from macropru.core.wording import name_key
from macropru.stress.impacts import DEFAULT_PRESET, PRESETS
from macropru.stress.liquidation import ORDERS

LEVERAGE = "leverage"
PAPER_RISK_BUDGET = 0.34  # Clerc, Gauthier and Birouk
PAPER_MAX_DROP = 0.5
MOST_ROUNDS = 10_000


def _risk_budget(written: object) -> float | str:
    return LEVERAGE if name_key(str(written)) == LEVERAGE else RISK_BUDGET.parse(written)


def _price_impact(written: object) -> float | str:
    if not str(written)[:1].isalpha() or str(written).lower() in ("nan", "inf"):
        return price_impact_in(written)
    try:
        return one_of(PRESETS)(written)
    except ValueError as error:
        raise ValueError(f"{error}; or give basis points per 10 billion, like 18.6") from None


class Assumptions(Settings):
    risk_budget: Annotated[float | str, PlainValidator(_risk_budget)] = PAPER_RISK_BUDGET
    liquidation: Annotated[str, PlainValidator(one_of(ORDERS))] = "waterfall"
    price_impact: Annotated[float | str, PlainValidator(_price_impact)] = DEFAULT_PRESET
    max_drop: Annotated[float, PlainValidator(SHARE.parse)] = PAPER_MAX_DROP
    rounds: Annotated[int, PlainValidator(whole_number(1, MOST_ROUNDS))] = MOST_ROUNDS
    linear: bool = False

    if TYPE_CHECKING:  # callers may write units, or None

        def __init__(self, /, **settings: Any) -> None: ...

    def record(self) -> dict[str, Any]:
        """The settings as they took effect."""
        return dict(self) | (FIXED_BY_LINEAR if self.linear else {})


FIXED_BY_LINEAR: dict[str, Any] = {"liquidation": "pro-rata", "max_drop": None, "rounds": 1}
