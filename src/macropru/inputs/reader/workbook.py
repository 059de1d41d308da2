"""A workbook's sheets as grids."""

import fastexcel
import polars as pl

from macropru.core.errors import InputError, refuse
from macropru.inputs.reader.cells import UNSAVED
from macropru.inputs.reader.limits import within_memory
from macropru.inputs.reader.schema import header_unit
from macropru.inputs.reader.sheet import Sheet, as_shown, with_stored_numbers
from macropru.inputs.reader.workbook_xml import SheetXml, check_grids

_UNREADABLE = (fastexcel.FastExcelError, pl.exceptions.PolarsError)
_HEADER_ROWS = 100


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name, self._content = name, content
        try:
            with within_memory(name):
                if content.startswith(b"PK"):
                    check_grids(content, name)
                self._reader = fastexcel.read_excel(content)
        except _UNREADABLE:
            raise self._unreadable() from None
        self.sheet_names: list[str] = self._reader.sheet_names

    def sheet(self, title: str) -> Sheet:
        try:
            with within_memory(self.name):
                return self._sheet(title)
        except _UNREADABLE:
            raise self._unreadable() from None

    def _sheet(self, title: str) -> Sheet:
        as_text = self._reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
        batch, errors = as_text.to_arrow_with_errors()
        places = [column.absolute_index for column in as_text.selected_columns]
        del as_text
        numbers = self._reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="float").to_polars()
        # Text such as "1.125" also loads as a float, but only a true number loads as a flag.
        flags = self._reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
        texts = [_in_full(text, number) for text, number in zip(pl.DataFrame(batch), numbers, strict=True)]
        are_numbers = [flag.is_not_null() for flag in flags]
        for error in errors.errors if errors else []:
            row, place = error.offset_position
            # Left blank, a failed formula would pass for a cell that the user meant to leave out.
            texts[place][row] = "#N/A" if "(NA)" in error.detail else "#ERROR!"

        xml = SheetXml(self._content, self.name, title)
        unsaved, per_cent, fractions = xml.unsaved_formulas(), xml.shown_in_per_cent(), {}
        row_number = pl.int_range(numbers.height, eager=True)
        for own, place in enumerate(places):
            if place in per_cent:
                shown = row_number.is_in(per_cent[place]) & are_numbers[own]
                if _has_a_unit(texts[own]):  # or the header's unit would divide it by 100 again
                    texts[own] = as_shown(texts[own], shown)
                else:
                    fractions[own] = shown.arg_true().to_list()
            if place in unsaved:
                texts[own] = texts[own].set(row_number.is_in(unsaved[place]), UNSAVED)
        columns, stored = with_stored_numbers(list(zip(texts, are_numbers, strict=True)))
        return Sheet(f"{self.name}[{title}]", pl.DataFrame(columns), stored=stored, per_cent=fractions)

    def _unreadable(self) -> InputError:
        return refuse("cannot be opened as a workbook", "Remove any password, and save it again as .xlsx.", self.name)


def _in_full(text: pl.Series, number: pl.Series) -> pl.Series:
    """The text of a number stops at nine decimals; put back the digits that it lost."""
    rounded = (text.cast(pl.Float64, strict=False) != number) & number.is_finite()
    return pl.select(pl.when(rounded).then(number.cast(pl.String)).otherwise(text).alias(text.name)).to_series()


def _has_a_unit(column: pl.Series) -> bool:
    return any(map(header_unit, column.head(_HEADER_ROWS).drop_nulls()))
