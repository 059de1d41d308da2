"""The model's parameters, under the paper's symbols, with its estimates (Table 2) as defaults."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass

from macropru.core.frozen import FrozenDict
from macropru.core.wording import listed, name_key, quoted

PAPER_MEAN_ETA = 0.339


@dataclass(frozen=True)
class Parameters:
    kappa: float = 0.7
    gamma_s: float = 0.3
    eta0: float = 0.102
    theta: float = 3.315
    gamma_t: float = 0.019
    e_t: float = 0.198
    e_g: float = 1.725
    f: float = 4.721


PAPER = asdict(Parameters())
MEANINGS = {
    "kappa": "most capital relief for a unit hedged",
    "gamma_s": "RBC charge on stocks",
    "eta0": "loss of hedging effectiveness, for each unit of the size index",
    "theta": "excess return on stocks over that on illiquid bonds",
    "gamma_t": "RBC charge on traditional reserves",
    "e_t": "profit on traditional reserves",
    "e_g": "profit on the first unit of guarantees",
    "f": "fall in that profit as guarantees grow",
}
_ABOVE_ZERO, _SHARES = ("kappa", "eta0", "e_t"), ("kappa", "gamma_s", "gamma_t")


def given_parameters(written: object) -> Mapping[str, float]:
    if not isinstance(written, Mapping):
        raise ValueError("it names nothing. Give a table, like theta=3")
    known, given = {name_key(name): name for name in PAPER}, {}
    for key, text in written.items():
        if (name := known.get(name_key(str(key)))) is None:
            raise ValueError(f"{quoted(str(key))} is not a parameter. Choose {listed([*PAPER], last='or')}")
        try:
            value = float(str(text).removesuffix("%")) / (100 if str(text).endswith("%") else 1)
        except ValueError:
            value = math.nan
        if not 0 <= value <= (1 if name in _SHARES else 1e3) or (value == 0 and name in _ABOVE_ZERO):
            raise ValueError(f"{text} is out of range for {name}. The paper's is {PAPER[name]}")
        given[name] = value
    return FrozenDict(given)
