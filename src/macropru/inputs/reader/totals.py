"""Tell total rows from data. A firm or an asset can be called Total, so a total must also add up."""

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats
from macropru.core.errors import Problem, row_ranges
from macropru.core.wording import warning
from macropru.inputs.reader.body import ROW, leave_out
from macropru.inputs.reader.cells import Context
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import Header
from macropru.inputs.reader.numbers import read_numbers
from macropru.inputs.reader.sheet import Sheet

_WORD = r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt)"
_ONLY_THE_WORD = rf"(?i)^{_WORD}\s*:?$"
_WITH_THE_WORD = rf"(?i)^{_WORD}\b|\b{_WORD}\s*:?$"
_ROUNDING = 1e-3


def without_totals(
    rows: pl.DataFrame, sheet: Sheet, header: Header, context: Context, findings: Findings
) -> pl.DataFrame:
    place = header.places.get(header.schema.summed)
    texts = [name for name, dtype in rows.schema.items() if dtype == pl.String]
    if not texts or rows.is_empty():
        return rows
    if place is None:
        is_last = pl.int_range(rows.height, eager=True) == rows.height - 1
        return leave_out(rows, is_last & _ends_in_a_total(rows, texts, context), "a total", sheet, findings)
    labelled = rows.select(pl.any_horizontal(pl.col(texts).str.contains(_WITH_THE_WORD)).fill_null(False)).to_series()
    if not labelled.any():
        return rows

    filled = pl.sum_horizontal(pl.exclude(ROW).is_not_null())
    surely = rows.select(pl.coalesce(texts).str.contains(_ONLY_THE_WORD).fill_null(False)).to_series()
    sparse = rows.select(filled < filled.filter(~labelled).min()).to_series().fill_null(False)
    amounts = read_numbers(rows[str(place)], context).values
    adds_up = pl.Series(
        _adding_up(amounts.fill_null(0).to_numpy(), labelled.to_numpy(), surely.to_numpy(), sparse.to_numpy())
    )
    adds_up |= surely & amounts.is_null()

    if (wrong := rows.filter(surely & ~adds_up)).height:
        cause = "is labelled as a total but is not the sum of the rows above"
        mend = "Look for missing rows, then delete this one. If it is data, give it a fuller name."
        cells = wrong[str(place)].cast(pl.String).to_list()
        findings.problems.append(Problem(cause, mend, sheet.name, header.labels[place], wrong[ROW].to_list(), cells))
    bare = rows.select(pl.any_horizontal(pl.col(texts).str.contains(_ONLY_THE_WORD)).fill_null(False)).to_series()
    if len(doubtful := rows[ROW].filter(labelled & (sparse | bare) & ~surely & ~adds_up)):
        text = f"row {row_ranges(doubtful, 10)} looks like a total but is not the sum of the rows above, and was kept."
        findings.notes.append(warning(f"{sheet.name}: {text} If it is a total, delete it."))
    return leave_out(rows, surely | adds_up, "a total", sheet, findings)


def _ends_in_a_total(rows: pl.DataFrame, texts: list[str], context: Context) -> bool:
    """In a table of no amounts: the word alone, once, in a column of dates or beside some column's sum."""
    label = next((name for name in texts if rows[name][-1:].str.contains(_ONLY_THE_WORD).any()), None)
    if label is None or rows.height < 3 or (rows[label] == rows[label][-1]).sum() > 1:
        return False
    if rows[label][:-1].str.contains(r"^\d.{5}").all():
        return True
    columns = (read_numbers(rows[name], context).values for name in rows.columns if name not in (ROW, label))
    return any(own[-1] and abs(own[-1] - own[:-1].sum()) <= _ROUNDING * abs(own[-1]) for own in columns)


def _adding_up(amounts: Floats, labelled: Flags, surely: Flags, sparse: Flags) -> Flags:
    """The labelled rows that hold the sum of all data since the top, or since an earlier total."""
    before, adds_up = np.cumsum(amounts) - amounts, np.zeros(len(amounts), dtype=bool)
    in_totals, starts = 0.0, [(-1, 0.0)]
    for row in np.flatnonzero(labelled):
        data = before[row] - in_totals
        least_rows = 1 if surely[row] or sparse[row] else 2  # two bonds of one size are no coincidence
        adds_up[row] = any(
            row - start > least_rows and abs(amounts[row] - (data - then)) <= _ROUNDING * abs(amounts[row])
            for start, then in starts
        )
        if adds_up[row] or surely[row]:
            in_totals += amounts[row]
            starts.append((int(row), data))
    return adds_up
