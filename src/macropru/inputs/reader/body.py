"""Tell a table's data from the blank rows, repeated headers and notes around it."""

import polars as pl

from macropru.core.errors import Problem, row_ranges
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import Header
from macropru.inputs.reader.schema import header_key
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.sources import is_plain

ROW = "row"
_PADDING = " \t\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
_NOTE = r"(?i)^(?:[*#©(]|(?:sources?|notes?|generated|exported|printed|prepared|page|end of)\b)|(?:\S+\s+){7}"


def data_rows(sheet: Sheet, header: Header, findings: Findings) -> pl.DataFrame:
    """The trimmed cells under the header, with columns named by position and each row's number."""
    cells = sheet.cells.slice(header.row).select(
        _trimmed(pl.nth(place), dtype).alias(str(place)) for place, dtype in enumerate(sheet.cells.dtypes)
    )
    filled = pl.sum_horizontal(pl.exclude(ROW).is_not_null())
    rows = cells.with_row_index(ROW, header.row + 1).filter(filled > 0)
    if sheet.header is not None and not sheet.separator:
        return rows

    repeats_header = pl.all_horizontal(
        pl.col(str(p)).cast(pl.String).eq_missing(header.labels[p]) for p in header.places.values()
    )
    rows = leave_out(rows, _second_header(rows, header), "a second row of headers", sheet, findings)
    rows = leave_out(rows, rows.select(repeats_header).to_series(), "the header again", sheet, findings)
    rows = leave_out(rows, _footnotes(rows, filled), "notes at the foot", sheet, findings)
    if sheet.separator and sheet.header is None:
        _refuse_overflow(rows, sheet, header, findings)
    return rows


def _second_header(rows: pl.DataFrame, header: Header) -> pl.Series:
    """A regulator's template has a row of labels and a row of codes."""
    columns = [column for column in header.schema.columns if column.needed]
    cells = [rows[str(header.places[column.name])][0] if rows.height else None for column in columns]
    again = header.schema.exact and all(
        header_key(cell or "") in own.keys for cell, own in zip(cells, columns, strict=True)
    )
    return (pl.int_range(rows.height, eager=True) == 0) & again


def _trimmed(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_numeric():
        return column.fill_nan(None) if dtype.is_float() else column
    if not is_plain(dtype):
        return pl.when(column.is_not_null()).then(pl.lit(f"<{dtype}>"))
    text = column.cast(pl.String).str.strip_chars(_PADDING)
    # ="0378" is how exports keep Excel from eating an identifier's zeros.
    text = pl.when(text.str.starts_with('="')).then(text.str.replace(r'^="([^"]*)"$', "$1")).otherwise(text)
    return pl.when(text != "").then(text)


def leave_out(rows: pl.DataFrame, which: pl.Series, what: str, sheet: Sheet, findings: Findings) -> pl.DataFrame:
    if not which.any():
        return rows
    numbers = rows[ROW].filter(which)
    noun = "row" if len(numbers) == 1 else "rows"
    findings.notes.append(f"{sheet.name}: left out {noun} {row_ranges(numbers, 10)} ({what}).")
    return rows.filter(~which)


def _footnotes(rows: pl.DataFrame, filled: pl.Expr) -> pl.Series:
    """The last rows, where they hold one cell each and start after a gap or with a sentence."""
    last_full = rows.select(pl.col(ROW).filter(filled > 1).max()).item()
    if last_full is None:
        return pl.repeat(False, rows.height, eager=True)
    tail = rows.filter(pl.col(ROW) > last_full)
    after_gap = pl.col(ROW) - pl.col(ROW).shift(fill_value=last_full) > 1
    starts = tail.filter(after_gap | pl.coalesce(pl.exclude(ROW)).str.contains(_NOTE))[ROW]
    first_note: int = starts[0] if len(starts) else rows[ROW][-1] + 1
    return rows[ROW] >= first_note


def _refuse_overflow(rows: pl.DataFrame, sheet: Sheet, header: Header, findings: Findings) -> None:
    """Cells to the right of the header mean that a separator split a cell and moved the rest along."""
    last = max(place for place, label in enumerate(header.labels) if label)
    if beyond := [pl.col(str(place)).is_not_null() for place in range(last + 1, len(header.labels))]:
        numbers = rows.filter(pl.any_horizontal(beyond))[ROW].to_list()
        mend = f'Put quotation marks around any cell that holds "{sheet.separator}", or give the last column a header.'
        if numbers:
            findings.problems.append(Problem("has more cells than the header", mend, sheet.name, rows=numbers))
