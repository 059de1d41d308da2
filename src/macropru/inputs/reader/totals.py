"""Tell total rows from data. A firm or an asset can be called Total, so a total must also add up."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from macropru.core.arrays import Flags, Floats
from macropru.core.errors import Problem, row_ranges
from macropru.core.wording import name_key, warning
from macropru.inputs.reader.body import ROW, leave_out
from macropru.inputs.reader.cells import Context, distinct
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import Header
from macropru.inputs.reader.numbers import read_numbers
from macropru.inputs.reader.sheet import Sheet

_WORD = (
    r"(?:(?:grand|sub|sous)[ -]?|gesamt|zwischen|end|eind)?"
    r"(?:total(?:s|e|es|i|t)?|totaal|totaux|sum|summe|summa|somme|suma|gesamt|insgesamt|razem)"
)
_END = r"\s*(?:\([^)]*\))?\s*:?$"
_ONLY_THE_WORD = rf"(?i)^{_WORD}{_END}"
_WITH_THE_WORD = rf"(?i)^{_WORD}\b|\b{_WORD}{_END}"
_IDENTIFIERS = ("asset", "cusip", "asset_id_code", "class", "account")
_OF_A_SECURITY = r"(?i)\d|\b(?:s\.?[ae]|inc|corp|co|plc|ltd|llc|ag|nv|capital|energies|return|fund|etf|market)\b"
_ROUNDING, _NO_COINCIDENCE = 1e-3, 1e-5


def without_totals(
    rows: pl.DataFrame, sheet: Sheet, header: Header, context: Context, findings: Findings
) -> pl.DataFrame:
    place = header.places.get(header.schema.summed)
    texts = [name for name, dtype in rows.schema.items() if dtype in (pl.String, pl.Categorical)]
    if not texts or rows.is_empty() or header.schema.every_row:
        return rows
    if place is None:
        is_last = pl.int_range(rows.height, eager=True) == rows.height - 1
        return leave_out(rows, is_last & _ends_in_a_total(rows, texts, context), "a total", sheet, findings)
    spellings = (distinct(own).cast(pl.String) if own.dtype == pl.Categorical else own for own in rows[texts])
    if not any(own.str.contains(_WITH_THE_WORD).any() for own in spellings):
        return rows

    rows = rows.cast({pl.Categorical: pl.String})
    labelled = rows.select(pl.any_horizontal(pl.col(texts).str.contains(_WITH_THE_WORD)).fill_null(False)).to_series()
    filled = pl.sum_horizontal(pl.exclude(ROW).is_not_null())
    surely = rows.select(pl.coalesce(texts).str.contains(_ONLY_THE_WORD).fill_null(False)).to_series()
    sparse = rows.select(filled < filled.filter(~labelled).min()).to_series().fill_null(False)
    amounts = read_numbers(rows[str(place)], context).values
    as_identifier, of_a_group = _telling_labels(rows, labelled, header, texts)
    values, plainly = amounts.fill_null(0).to_numpy(), (sparse | of_a_group).to_numpy()
    adds_up = pl.Series(_adding_up(values, labelled.to_numpy(), surely.to_numpy(), plainly))
    if (rest := labelled & (surely | sparse | as_identifier | of_a_group) & ~adds_up).any():
        holder = header.places.get("institution")
        runs = np.zeros(rows.height) if holder is None else rows[str(holder)].rle_id().cast(pl.Float64).to_numpy()
        left, totals, named = rest.to_numpy(), (rest | adds_up).to_numpy(), of_a_group.to_numpy()
        # Upside down, a total under one holder's rows heads them.
        closing = _heading_a_group(values[::-1], left[::-1], totals[::-1], -runs[::-1], named[::-1])[::-1]
        adds_up |= pl.Series(_heading_a_group(values, left, totals, runs, named) | closing)
    adds_up |= surely & amounts.is_null()

    if (wrong := rows.filter(surely & ~adds_up)).height:
        cause = "is labelled as a total but is not the sum of the rows above"
        mend = "Look for missing rows, then delete this one. If it is data, give it a fuller name."
        cells = wrong[str(place)].cast(pl.String).to_list()
        findings.problems.append(Problem(cause, mend, sheet.name, header.labels[place], wrong[ROW].to_list(), cells))
    bare = rows.select(pl.any_horizontal(pl.col(texts).str.contains(_ONLY_THE_WORD)).fill_null(False)).to_series()
    if len(doubtful := rows[ROW].filter(labelled & (sparse | bare | as_identifier | of_a_group) & ~surely & ~adds_up)):
        text = f"row {row_ranges(doubtful, 10)} looks like a total but is not the sum of the rows above, and was kept."
        findings.notes.append(warning(f"{sheet.name}: {text} If it is a total, delete it."))
    return leave_out(rows, surely | adds_up, "a total", sheet, findings)


def _telling_labels(
    rows: pl.DataFrame, labelled: pl.Series, header: Header, texts: list[str]
) -> tuple[pl.Series, pl.Series]:
    """Where the label stands for an identifier, and where it names a group, like "Total A" beside rows of A.

    A description is not looked at: securities are called TOTAL CAPITAL SA.
    """
    keys, groups = (
        [str(header.places[name]) for name in names if str(header.places.get(name)) in texts]
        for names in (_IDENTIFIERS, ("institution", "class", "sector", "account"))
    )
    known = {name_key(cell) for name in groups for cell in rows[name].drop_nulls().unique()}
    as_identifier = of_a_group = pl.repeat(False, rows.height, eager=True)
    for name in dict.fromkeys([*keys, *groups]):
        labels = rows[name].filter(labelled).unique()
        labels = labels.filter(labels.str.contains(_WITH_THE_WORD))
        if labels.is_empty():
            continue
        naming = [own for own in labels if name_key(re.sub(rf"(?i)\b{_WORD}\b|:", "", own)) in known]
        of_a_group = of_a_group | rows[name].is_in(pl.Series(naming, dtype=pl.String).implode()).fill_null(False)
        if name in keys:
            plain = labels.filter(~labels.str.contains(_OF_A_SECURITY))
            as_identifier = as_identifier | rows[name].is_in(plain.implode()).fill_null(False)
    return as_identifier, of_a_group


def _heading_a_group(amounts: Floats, candidates: Flags, totals: Flags, runs: Floats, of_a_group: Flags) -> Flags:
    """The candidates that hold the sum of the data below: up to the next total, the next holder or the end."""
    data, counts = np.cumsum(np.where(totals, 0, amounts)), np.cumsum(~totals)
    rows, last = np.flatnonzero(candidates), len(amounts) - 1
    stops = np.append(np.flatnonzero(totals), last + 1)
    next_total = stops[np.searchsorted(stops, rows, "right")] - 1
    next_holder = np.searchsorted(runs, runs[np.minimum(rows + 1, last)], "right") - 1
    heads = np.zeros(len(amounts), dtype=bool)
    for ends in (next_total, next_holder, np.full(len(rows), last)):
        equal = np.abs(amounts[rows] - (data[ends] - data[rows])) <= _ROUNDING * np.abs(amounts[rows])
        heads[rows] |= equal & (counts[ends] - counts[rows] >= np.where(of_a_group[rows], 1, 2))
    return heads


def unlabelled_total(rows: pl.DataFrame, sheet: Sheet, header: Header) -> Iterator[str]:
    """A doubt about a file's last row, if it is the sum of all the others, or of its holder's."""
    summed = header.schema.summed
    if sheet.header is not None or summed not in header.places or rows.height < 3 or not (last := rows[summed][-1]):
        return
    above = [rows[summed][:-1]]
    if "institution" in header.places and (holder := rows["institution"][-1]) is not None:
        above.append(above[0].filter(rows["institution"][:-1] == holder))
    if any((own != 0).sum() > 1 and abs(own.sum() - last) <= _NO_COINCIDENCE * abs(last) for own in above):
        yield (
            f"row {rows[ROW][-1]}, column {header.labels[header.places[summed]]}, equals the sum of the rows above, "
            "and was kept. If it is a total, delete it."
        )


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
