"""What `system.toml` may say."""

import datetime as dt
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from macropru.core.frozen import FrozenDict
from macropru.core.money import UNITS
from macropru.core.settings import Settings, one_of
from macropru.core.wording import quoted, suggest
from macropru.inputs.class_rules import DERIVED_RULES
from macropru.inputs.reader.cells import Spelling
from macropru.inputs.reader.dates import date_readings


def _date(written: object) -> dt.date:
    readings = {date for date in date_readings(str(written)) if date}
    if len(readings) != 1:
        cause = "could have the day first or the month first" if readings else "is not a date"
        raise ValueError(f"{quoted(str(written))} {cause}. Write it like 2025-12-31")
    return readings.pop()


def _unit(written: object) -> str:
    return one_of(UNITS)(str(written).strip().lower().removesuffix("s"))


def _class_rules(written: object) -> Mapping[str, str]:
    if not isinstance(written, Mapping):
        raise ValueError('names no rule. Give a table, like private-placement = "corporate"')
    for rule in written:
        if rule not in DERIVED_RULES:
            raise ValueError(f"{quoted(str(rule))} is not a rule. {suggest(str(rule), DERIVED_RULES)}")
    return FrozenDict({rule: str(name) for rule, name in written.items()})


class SystemSettings(Settings):
    name: str = ""
    as_of: Annotated[dt.date | None, PlainValidator(_date)] = None
    currency: Annotated[str, PlainValidator(lambda written: str(written).strip().upper())] = ""
    unit: Annotated[str, PlainValidator(_unit)] = "one"
    decimal: Annotated[str, PlainValidator(one_of(("point", "comma")))] = ""
    date_order: Annotated[str, PlainValidator(one_of(("day-first", "month-first")))] = ""
    class_rules: Annotated[Mapping[str, str], PlainValidator(_class_rules)] = FrozenDict()
    sample: bool = False

    if TYPE_CHECKING:  # callers may write units, or None

        def __init__(self, /, **settings: Any) -> None: ...

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.decimal, self.date_order)

    def record(self) -> dict[str, object]:
        """The settings that bear on the numbers, as plain data."""
        as_of = self.as_of.isoformat() if self.as_of else None
        settings = dict(self) | {"as_of": as_of}
        return {key: value or None for key, value in settings.items() if key not in ("name", "sample")}
