"""A workbook's sheets as grids."""

import re

import fastexcel
import polars as pl

from macropru.core.errors import InputError, refuse
from macropru.inputs.reader import limits
from macropru.inputs.reader.packed import opened_zip, unpacking
from macropru.inputs.reader.sheet import Sheet

_UNREADABLE = (fastexcel.FastExcelError, pl.exceptions.PolarsError)
_FILLED_CELL = rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{%d,})(\d+)"[^>/]*>'


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        if content.startswith(b"PK"):
            _check_grids(content, name)
        try:
            self._reader = fastexcel.read_excel(content)
        except _UNREADABLE:
            raise self._unreadable() from None
        self.sheet_names: list[str] = self._reader.sheet_names

    def sheet(self, title: str) -> Sheet:
        try:
            as_text = self._reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            batch, errors = as_text.to_arrow_with_errors()
            numbers = self._reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="float").to_polars()
        except _UNREADABLE:
            raise self._unreadable() from None
        columns = [_in_full(text, number) for text, number in zip(pl.DataFrame(batch), numbers, strict=True)]
        for error in errors.errors if errors else []:
            row, place = error.offset_position
            # Left blank, a failed formula would pass for a cell that the user meant to leave out.
            columns[place][row] = "#N/A" if "(NA)" in error.detail else "#ERROR!"
        return Sheet(f"{self.name}[{title}]", pl.DataFrame(columns))

    def _unreadable(self) -> InputError:
        return refuse("cannot be opened as a workbook", "Remove any password, and save it again as .xlsx.", self.name)


def _in_full(text: pl.Series, number: pl.Series) -> pl.Series:
    """The text of a number stops at nine decimals; put back the digits that it lost."""
    rounded = (text.cast(pl.Float64, strict=False) != number) & number.is_finite()
    return pl.select(pl.when(rounded).then(number.cast(pl.String)).otherwise(text).alias(text.name)).to_series()


def _check_grids(content: bytes, name: str) -> None:
    """A sheet is loaded as a full grid, so its extent is first read from the addresses of its filled cells."""
    with unpacking(name), opened_zip(content, name) as archive:
        for member in archive.namelist():
            if "worksheets/" not in member or not member.endswith(".xml"):
                continue
            text = archive.read(member)
            end = max(text.rfind(b"</c>"), text.rfind(b":c>"), 0)
            cells = re.findall(_FILLED_CELL % 2, text) + re.findall(_FILLED_CELL % 1, text[max(end - 100_000, 0) : end])
            letters = max((own for own, _ in cells), key=lambda own: (len(own), own), default=b"A")
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8])))
            limits.check_shape(name, max((int(row[:15]) for _, row in cells), default=1), width, len(text))
