"""What happens to markets."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import PlainValidator, PrivateAttr

from macropru.core.frozen import FrozenDict
from macropru.core.quantities import PRICE_CHANGE, RATE_SHIFT, SHARE, Fraction
from macropru.core.settings import Settings
from macropru.core.wording import basis_points, listed, name_key, quoted, signed_percent

Key = TypeVar("Key")


def _entries(written: object, kind: Fraction, example: str, key: Callable[[object], Key]) -> dict[Key, float]:
    if not isinstance(written, Mapping):
        raise ValueError(f"{quoted(str(written))} names nothing. Give a table, like {example}")
    entries: dict[Key, float] = {}
    for name, value in written.items():
        if key(name) in entries:
            raise ValueError(f"{quoted(str(name))} is given twice. Keep one")
        if isinstance(value, Mapping):
            raise ValueError(f"a key that starts with {name} holds a dot. Put the whole key in quotes")
        try:
            entries[key(name)] = kind.parse(value)
        except ValueError as error:
            raise ValueError(f"for {name}, {error}") from None
    return entries


def _years(maturity: object) -> float:
    match = re.fullmatch(r"(\d*\.?\d+)(y|yr|years?|m|months?|)", name_key(str(maturity)))
    if match is None or str(maturity).strip().startswith("-"):
        raise ValueError(f"{quoted(str(maturity))} is not a maturity. Give years, like 2, 30y or 6m")
    return float(match[1]) / (12 if match[2].startswith("m") else 1)


def _rates(written: object) -> float | Mapping[float, float]:
    if not isinstance(written, Mapping):
        return RATE_SHIFT.parse(written)
    return FrozenDict(sorted(_entries(written, RATE_SHIFT, "", _years).items())) or 0.0


def _by_name(kind: Fraction, example: str) -> PlainValidator:
    return PlainValidator(lambda written: FrozenDict(_entries(written, kind, example, lambda n: str(n).strip())))


PriceChange = Annotated[float, PlainValidator(PRICE_CHANGE.parse)]
Share = Annotated[float, PlainValidator(SHARE.parse)]


class Scenario(Settings):
    """A market shock. Each value is a decimal, or text with its unit: 0.01, "1%" or "100bp".

    rates              shift of the yield curve; or by maturity in years, {2: "50bp", 30: "150bp"}
    spreads            widening by class
    prices             change in price by class or asset; a fall is negative
    equities           change in the price of class `equity`
    illiquid_bonds     change in the price of every illiquid class
    shock_institution  change in the value of all that one institution holds, and no one else's
    guarantees, downgrades, surrenders
                       shocks to liabilities and ratings, which the fire-sale test notes and leaves out
    """

    rates: Annotated[float | Mapping[float, float], PlainValidator(_rates)] = 0.0
    spreads: Annotated[Mapping[str, float], _by_name(RATE_SHIFT, 'corporate = "150bp"')] = FrozenDict()
    prices: Annotated[Mapping[str, float], _by_name(PRICE_CHANGE, 'corporate = "-10%"')] = FrozenDict()
    equities: PriceChange = 0.0
    illiquid_bonds: PriceChange = 0.0
    shock_institution: Annotated[Mapping[str, float], _by_name(PRICE_CHANGE, 'NAME = "-10%"')] = FrozenDict()
    guarantees: PriceChange = 0.0
    downgrades: Share = 0.0
    surrenders: Share = 0.0

    _inputs: Mapping[str, str] = PrivateAttr(default=FrozenDict())

    if TYPE_CHECKING:  # the fields hold decimals, but callers may write units

        def __init__(self, /, **shocks: Any) -> None: ...

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and dict(self) == dict(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def describe(self) -> str:
        """The market shocks in words: "rates +100bp and equities -20%"."""
        parts = []
        if isinstance(self.rates, Mapping):
            points = [f"{basis_points(shift)} at {years:g}y" for years, shift in self.rates.items()]
            parts.append(f"rates {', '.join(points)}")
        elif self.rates:
            parts.append(f"rates {basis_points(self.rates)}")
        parts += [f"{name} spreads {basis_points(shift)}" for name, shift in self.spreads.items()]
        if self.equities:
            parts.append(f"equities {signed_percent(self.equities)}")
        if self.illiquid_bonds:
            parts.append(f"illiquid bonds {signed_percent(self.illiquid_bonds)}")
        parts += [f"{name} prices {signed_percent(change)}" for name, change in self.prices.items()]
        parts += [f"assets of {name} {signed_percent(c)}" for name, c in self.shock_institution.items()]
        return listed(parts) or "no market shock"


def with_inputs(scenario: Scenario, hashes: Mapping[str, str]) -> Scenario:
    """The same scenario, carrying the hash of its file into the record of each run."""
    copy = scenario.model_copy()
    copy._inputs = FrozenDict(hashes)
    return copy


def inputs_of(scenario: Scenario) -> Mapping[str, str]:
    return scenario._inputs


SHOCKS_BY_NAME = ("spreads", "prices", "shock_institution")
PAPER_SCENARIO = Scenario(rates="100bp")
BUILT_IN_SCENARIOS = {"clerc": PAPER_SCENARIO}  # Clerc, Gauthier and Birouk: a parallel rise of 100bp
