"""The cash that leaving policyholders and fund investors call for."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from macropru.core.arrays import Floats
from macropru.stress.channels.needs import Kind, Progress


@dataclass(frozen=True, eq=False)
class Surrenders:
    """The share that leaves is `base` + `loss_slope` × loss over equity, that ratio within 0 and 1, up to `gate`."""

    kind: ClassVar[Kind] = Kind.CASH
    surrenderable: Floats
    equity: Floats
    base: float
    loss_slope: float
    gate: float

    def need(self, progress: Progress) -> Floats:
        share = self.base + self.loss_slope * np.clip(progress.loss / self.equity, 0, 1)
        return self.surrenderable * np.minimum(share, self.gate)
