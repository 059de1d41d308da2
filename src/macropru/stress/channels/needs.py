"""What a channel is."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Protocol

from macropru.core.arrays import Floats

RISK_BUDGET, MARGIN, SURRENDERS, CAPITAL = CHANNELS = ("risk-budget", "margin", "surrenders", "capital")


class Kind(Enum):
    SALES = auto()
    CASH = auto()
    ILLIQUID_SALES = auto()


@dataclass(frozen=True, eq=False)
class Progress:
    """Each institution's loss so far, direct and spillover; and each class's fall since the shock."""

    loss: Floats
    price_fall: Floats


class Channel(Protocol):
    kind: ClassVar[Kind]

    def need(self, progress: Progress) -> Floats:
        """Each institution's whole need by now, whatever it has already met."""
