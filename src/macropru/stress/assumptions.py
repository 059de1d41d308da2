"""How institutions and markets are assumed to react."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from macropru.core.quantities import RISK_BUDGET, SHARE, Fraction, price_impact_in
from macropru.core.settings import DURATION_IN_YEARS, Settings, items_of, one_of, positive_number, whole_number
from macropru.core.wording import name_key
from macropru.stress.channels.needs import CHANNELS
from macropru.stress.impacts import DEFAULT_PRESET, PRESETS
from macropru.stress.liquidation import ORDERS

LEVERAGE = "leverage"
PAPER_RISK_BUDGET = 0.34  # Clerc, Gauthier and Birouk
PAPER_MAX_DROP = 0.5
MOST_ROUNDS = 10_000
_SHARE_OF_EQUITY = Fraction("50% or 0.5", largest_bare=1, lowest=0, highest=10, excludes_lowest=True)


def _risk_budget(written: object) -> float | str:
    return LEVERAGE if name_key(str(written)) == LEVERAGE else RISK_BUDGET.parse(written)


def _price_impact(written: object) -> float | str:
    if not str(written)[:1].isalpha() or str(written).lower() in ("nan", "inf"):
        return price_impact_in(written)
    try:
        return one_of(PRESETS)(written)
    except ValueError as error:
        raise ValueError(f"{error}; or give basis points per 10 billion, like 18.6") from None


def _channels(written: object) -> tuple[str, ...]:
    return tuple(map(one_of(CHANNELS), items_of(written)))


class Assumptions(Settings):
    risk_budget: Annotated[float | str, PlainValidator(_risk_budget)] = PAPER_RISK_BUDGET
    liquidation: Annotated[str, PlainValidator(one_of(ORDERS))] = "waterfall"
    price_impact: Annotated[float | str, PlainValidator(_price_impact)] = DEFAULT_PRESET
    max_drop: Annotated[float, PlainValidator(SHARE.parse)] = PAPER_MAX_DROP
    rounds: Annotated[int, PlainValidator(whole_number(1, MOST_ROUNDS))] = MOST_ROUNDS
    linear: bool = False
    channels: Annotated[tuple[str, ...], PlainValidator(_channels)] = ()
    # Round assumptions of this project, from no paper.
    surrender_rate_slope: Annotated[float, PlainValidator(SHARE.parse)] = 0.01
    surrender_loss_slope: Annotated[float, PlainValidator(SHARE.parse)] = 0.05
    treasury_duration: Annotated[float, PlainValidator(DURATION_IN_YEARS)] = 8.0
    reverse: bool = False
    reverse_loss: Annotated[float, PlainValidator(_SHARE_OF_EQUITY.parse)] = 0.5
    reverse_limit: Annotated[float, PlainValidator(positive_number(1_000, "a multiple. Give a number"))] = 10.0

    if TYPE_CHECKING:  # callers may write units, or None

        def __init__(self, /, **settings: Any) -> None: ...

    def record(self) -> dict[str, Any]:
        """The settings as they took effect."""
        return dict(self) | (FIXED_BY_LINEAR if self.linear else {})


FIXED_BY_LINEAR: dict[str, Any] = {"liquidation": "pro-rata", "max_drop": None, "rounds": 1}
