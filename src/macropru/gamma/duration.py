"""The Treasury's duration, which turns a yield into returns and gamma into the effect of 100bp."""

import re
from dataclasses import dataclass

import numpy as np

from macropru.core.arrays import Floats, Ids
from macropru.core.bonds import modified_duration
from macropru.core.prices import symbol_key
from macropru.core.series import Series
from macropru.core.sessions import DAY

PUBLISHED_YIELD = re.compile(r"(?:SVENY|SVENPY|DGS)0?([1-9]\d?)")  # its maturity in years
_NOTE_YEARS, _NOTE_DURATION = 10.0, 8.0
# Round figures of this project, for putting gamma in words only: the futures' are those of their deliverable notes.
_BY_SYMBOL = {"zt": 2.0, "zf": 4.0, "zn": 6.0, "ty": 6.0, "zb": 11.0, "ub": 16.0, "ief": 7.0, "tlt": 16.0}


@dataclass(frozen=True)
class Duration:
    years: float
    source: str


def maturity_of(symbol: str) -> float:
    published = PUBLISHED_YIELD.fullmatch(symbol.upper())
    return float(published[1]) if published else _NOTE_YEARS


def par_duration(yields: Floats, maturity: float) -> Floats:
    """Of a note whose coupon is its yield."""
    return modified_duration(yields, np.full_like(yields, maturity), yields)


def duration_on(dates: Ids, symbol: str, yields: Series | None, given: float | None) -> Duration:
    """`dates` are those behind the estimate, and `yields` the Treasury's if it is quoted so."""
    if given is not None:
        return Duration(given, "as given")
    if yields is not None:
        then = yields.close[np.isin(yields.time // DAY, dates)]
        mean, maturity = (then if len(then) else yields.close).mean(keepdims=True), maturity_of(symbol)
        return Duration(float(par_duration(mean, maturity)[0]), f"a {maturity:g}-year par note's, at {mean[0]:.2%}")
    if symbol_key(symbol) in _BY_SYMBOL:
        return Duration(_BY_SYMBOL[symbol_key(symbol)], "assumed from its symbol")
    return Duration(_NOTE_DURATION, "assumed, as a ten-year note's")
