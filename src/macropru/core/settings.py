"""The base of every group of settings: frozen, checked, and refused in the project's own words."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError

from macropru.core.errors import InputError, Problem
from macropru.core.frozen import FrozenDict
from macropru.core.quantities import Fraction
from macropru.core.wording import listed, name_key, quoted, suggest

Key = TypeVar("Key")


class Settings(BaseModel):
    """A setting given as None takes its default, so that a flag which was left out changes nothing."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **values: Any) -> None:
        known = type(self).model_fields
        try:
            super().__init__(**{k: v for k, v in values.items() if v is not None or k not in known})
        except ValidationError as error:
            raise InputError(*(_as_problem(detail, known) for detail in error.errors())) from None


def _as_problem(detail: Any, known: Collection[str]) -> Problem:
    key = str(detail["loc"][0])
    if detail["type"] == "extra_forbidden":
        return Problem(
            f"{quoted(key)} is not a known key", f"{suggest(key, known)} The keys are {listed([*known], 20)}."
        )
    cause = str(detail["ctx"]["error"]) if detail["type"] == "value_error" else detail["msg"]
    return Problem(cause.rstrip("."), source=key)


def one_of(choices: Collection[str]) -> Callable[[object], str]:
    """A validator that takes one of `choices`, in any case or spacing."""
    by_key = {name_key(choice): choice for choice in choices}

    def choose(written: object) -> str:
        if (key := name_key(str(written))) not in by_key:
            raise ValueError(f"{quoted(str(written))} is not known. Choose {listed([*choices], 20, 'or')}")
        return by_key[key]

    return choose


def whole_number(lowest: int, highest: int) -> Callable[[object], int]:
    def read(written: object) -> int:
        if not (str(written).isdecimal() and lowest <= int(str(written)) <= highest):
            raise ValueError(f"{quoted(str(written))} is out of range. Give a whole number, {lowest} to {highest}")
        return int(str(written))

    return read


def positive_number(highest: float, what: str) -> Callable[[object], float]:
    def read(written: object) -> float:
        try:
            if 0 < (number := float(str(written))) <= highest:
                return number
        except ValueError:
            pass
        raise ValueError(f"{quoted(str(written))} is not {what}, above 0 and at most {highest:g}")

    return read


DURATION_IN_YEARS = positive_number(100, "a duration. Give years")


def items_of(written: object) -> tuple[str, ...]:
    """One value or several, each of which may be a list joined by commas."""
    items = written if isinstance(written, Iterable) and not isinstance(written, str) else [written]
    return tuple(part.strip() for item in items for part in str(item).split(",") if part.strip())


def entries_in(written: object, kind: Fraction, example: str, key: Callable[[object], Key]) -> dict[Key, float]:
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


def by_name(kind: Fraction, example: str) -> PlainValidator:
    return PlainValidator(lambda written: FrozenDict(entries_in(written, kind, example, lambda n: str(n).strip())))
