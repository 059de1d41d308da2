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

    def bare(self, amount: float) -> str:
        """An amount in the system's unit, as "12.4bn"."""
        return short_amount(amount * self.scale)

    def short(self, amount: float) -> str:
        """An amount in the system's unit, as "USD 12.4bn"."""
        return f"{self.currency} {self.bare(amount)}".strip()

    def in_words(self, amount: float) -> str:
        """An amount in the system's unit, as "USD 12.4 billion"."""
        return f"{self.currency} {amount_in_words(amount * self.scale)}".strip()
