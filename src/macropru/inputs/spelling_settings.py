"""The settings that every reader shares."""

import datetime as dt
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from macropru.core.settings import Settings, one_of
from macropru.core.wording import quoted
from macropru.inputs.reader.cells import Spelling
from macropru.inputs.reader.dates import date_readings


def one_date(written: object) -> dt.date:
    readings = {date for date in date_readings(str(written)) if date}
    if len(readings) != 1:
        cause = "could have the day first or the month first" if readings else "is not a date"
        raise ValueError(f"{quoted(str(written))} {cause}. Write it like 2025-12-31")
    return readings.pop()


class SpellingSettings(Settings):
    decimal: Annotated[str, PlainValidator(one_of(("point", "comma")))] = ""
    date_order: Annotated[str, PlainValidator(one_of(("day-first", "month-first")))] = ""

    if TYPE_CHECKING:  # callers may write None

        def __init__(self, /, **settings: Any) -> None: ...

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.decimal, self.date_order)
