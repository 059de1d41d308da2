"""The unit and currency of a system's amounts."""

from dataclasses import dataclass

from macropru.core.wording import amount_in_words, short_amount

UNITS = {"one": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}


@dataclass(frozen=True)
class Money:
    unit: str = "one"
    currency: str = ""

    @property
    def scale(self) -> float:
        return UNITS[self.unit]

    @property
    def unit_in_words(self) -> str:
        """Like "millions of EUR", or "whole USD"."""
        if self.unit == "one":
            return f"whole {self.currency or 'units of currency'}"
        return f"{self.unit}s of {self.currency}" if self.currency else f"{self.unit}s"

    def bare(self, amount: float) -> str:
        """An amount in the system's unit, as "12.4bn"."""
        return short_amount(amount * self.scale)

    def short(self, amount: float) -> str:
        """An amount in the system's unit, as "USD 12.4bn"."""
        return f"{self.currency} {self.bare(amount)}".strip()

    def in_words(self, amount: float) -> str:
        """An amount in the system's unit, as "USD 12.4 billion"."""
        return f"{self.currency} {amount_in_words(amount * self.scale)}".strip()
