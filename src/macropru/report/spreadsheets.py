"""Tables as CSV files and as one workbook. Users' text never becomes a formula."""

import io
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import polars as pl
import xlsxwriter

from macropru.core.manifest import FORMULA_START

# Excel takes a million rows, but a sheet that long takes minutes to write and to open.
LONGEST_SHEET = 250_000


def _with_dates(table: pd.DataFrame) -> pl.DataFrame:
    """pandas has no type for a date, and no result has a time of day."""
    return pl.from_pandas(table).with_columns(pl.col(pl.Datetime).dt.date())


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame = _with_dates(table).with_columns(pl.col(pl.String).str.replace(f"^({FORMULA_START})", "'$1"))
    # Without the mark Excel misreads accents; with it some programs misread the first header.
    accented = any(frame[name].str.contains(r"[^\x00-\x7f]").any() for name in frame.select(pl.col(pl.String)).columns)
    with path.open("wb") as file:
        frame.write_csv(file, include_bom=accented)


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    content = io.BytesIO()
    options = {
        "constant_memory": True,
        "tmpdir": str(path.parent),
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd",
    }
    with xlsxwriter.Workbook(content, options) as workbook:
        for name, table in tables.items():
            if len(table) > LONGEST_SHEET:
                table = pd.DataFrame({"note": [too_long_note(name, len(table))]})
            _write_sheet(workbook, name, _with_dates(table))
    path.write_bytes(content.getvalue())


def too_long_note(name: str, length: int) -> str:
    return f"The table {name} has {length:,} rows, too many for results.xlsx. It is in {name}.csv."


def _write_sheet(workbook: xlsxwriter.Workbook, name: str, table: pl.DataFrame) -> None:
    sheet, bold = workbook.add_worksheet(name), workbook.add_format({"bold": True})
    whole = workbook.add_format({"num_format": "#,##0"})
    by_type = {pl.String: sheet.write_string, pl.Boolean: sheet.write_boolean, pl.Date: sheet.write_datetime}
    writers = []
    for place, column in enumerate(table):
        is_text = column.dtype == pl.String
        longest = column.str.len_chars().fill_null(0).to_numpy().max(initial=0) if is_text else 15
        is_large = column.dtype.is_float() and (column.abs() >= 1e5).any()
        sheet.set_column(place, place, min(max(longest, len(column.name)) + 3, 100), whole if is_large else None)
        sheet.write_string(0, place, column.name, bold)
        writers.append(by_type.get(column.dtype.base_type(), sheet.write_number))
    for row, values in enumerate(table.iter_rows(), 1):
        for place, value in enumerate(values):
            if value is not None:
                writers[place](row, place, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, table.height, table.width - 1)
