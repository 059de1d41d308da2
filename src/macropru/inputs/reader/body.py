"""Tell a table's data from the blank rows, repeated headers and notes around it."""

from itertools import count

import polars as pl

from macropru.core.errors import Problem, row_ranges
from macropru.inputs.reader.cells import Kind, Spelling, recoded
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import Header
from macropru.inputs.reader.kinds import Label, Number
from macropru.inputs.reader.schema import header_key
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.sources import is_plain

ROW = "row"
LONG_TABLE = 100_000  # rows; a shorter table gains nothing from the quick ways
_PADDING = " \t\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
_NOTE = r"(?i)^(?:[*#©(]|(?:sources?|notes?|generated|exported|printed|prepared|page|end of)\b)|(?:\S+\s+){7}"


def data_rows(sheet: Sheet, header: Header, spelling: Spelling, findings: Findings) -> pl.DataFrame:
    """The trimmed cells under the header, with columns named by position and each row's number."""
    cells = _trimmed_cells(sheet, header, spelling)
    filled = pl.sum_horizontal(pl.exclude(ROW).is_not_null())
    rows = cells.with_row_index(ROW, header.row + 1)
    if all(column.has_nulls() for column in cells):
        rows = rows.filter(filled > 0)
    if sheet.header is not None and not sheet.separator:
        return rows

    rows = leave_out(rows, _second_header(rows, header), "a second row of headers", sheet, findings)
    rows = leave_out(rows, _repeated_header(rows, header), "the header again", sheet, findings)
    if not header.schema.every_row:
        rows = leave_out(rows, _footnotes(rows, filled), "notes at the foot", sheet, findings)
    if sheet.separator and sheet.header is None:
        _refuse_overflow(rows, sheet, header, findings)
    return rows


def _trimmed_cells(sheet: Sheet, header: Header, spelling: Spelling) -> pl.DataFrame:
    """Labels become categorical, and a long file's plain numbers floats. Trimming text is what takes the time."""
    cells = sheet.cells.slice(header.row).rename(dict(zip(sheet.cells.columns, map(str, count()), strict=False)))
    kinds = {str(header.places[own.name]): own.kind for own in header.schema.columns if own.name in header.places}
    texts = {name: kind for name, kind in kinds.items() if cells[name].dtype == pl.String}
    labels = [name for name, kind in texts.items() if isinstance(kind, Label)]
    is_quick = bool(labels) and cells.height > LONG_TABLE and sheet.separator == "," and spelling.decimal != "comma"
    numbers = [name for name, kind in texts.items() if is_quick and kind.numeric]
    cast = cells.select(pl.col(labels).cast(pl.Categorical), pl.col(numbers).cast(pl.Float64, strict=False))
    typed = {}
    # One column that is not plain can change how all are read, and a fault must be quoted as it was written.
    if all(_is_plain_number(cast[name], cells[name], texts[name]) for name in numbers):
        typed = {name: cast[name] for name in numbers if isinstance(texts[name], Number)}
    for name in labels:
        typed[name] = recoded(cast[name], lambda text: pl.select(_trimmed(pl.lit(text), text.dtype)).to_series())
    return cells.select(
        typed.get(name, _trimmed(pl.col(name), dtype)).alias(name) for name, dtype in cells.schema.items()
    )


def _is_plain_number(values: pl.Series, text: pl.Series, kind: Kind) -> bool:
    within = values.is_between(kind.lowest, kind.highest) if isinstance(kind, Number) else values.is_finite()
    return values.null_count() == text.null_count() and within.all()


def _repeated_header(rows: pl.DataFrame, header: Header) -> pl.Series:
    columns = {header.labels[place]: rows[str(place)] for place in header.places.values()}
    if any(column.dtype.is_numeric() for column in columns.values()):
        return pl.repeat(False, rows.height, eager=True)
    return pl.select(pl.all_horizontal(column.eq_missing(label) for label, column in columns.items())).to_series()


def _second_header(rows: pl.DataFrame, header: Header) -> pl.Series:
    """A regulator's template has a row of labels and a row of codes."""
    columns = [column for column in header.schema.columns if column.needed]
    cells = [rows[str(header.places[column.name])][0] if rows.height else None for column in columns]
    again = header.schema.exact and all(
        header_key(cell or "") in own.keys for cell, own in zip(cells, columns, strict=True)
    )
    nowhere = pl.repeat(False, rows.height, eager=True)
    return nowhere.scatter(0, True) if again and rows.height else nowhere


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
    if rows.tail(1).select((filled > 1).any()).item():
        return pl.repeat(False, rows.height, eager=True)
    last_full = rows.select(pl.col(ROW).filter(filled > 1).max()).item()
    if last_full is None:
        return pl.repeat(False, rows.height, eager=True)
    tail = rows.filter(pl.col(ROW) > last_full)
    after_gap = pl.col(ROW) - pl.col(ROW).shift(fill_value=last_full) > 1
    starts = tail.filter(after_gap | pl.coalesce(pl.exclude(ROW).cast(pl.String)).str.contains(_NOTE))[ROW]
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
