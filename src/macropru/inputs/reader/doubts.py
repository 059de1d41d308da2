"""Signs that a table which can be read may not mean what it seems to."""

import re
from collections.abc import Iterator

import polars as pl

from macropru.core.errors import row_ranges
from macropru.core.wording import quoted
from macropru.inputs.reader.body import ROW
from macropru.inputs.reader.cells import Spelling
from macropru.inputs.reader.header import Header
from macropru.inputs.reader.kinds import Number, Term
from macropru.inputs.reader.numbers import CURRENCY_CODES, currency_of
from macropru.inputs.reader.sheet import Sheet

_MONEY = rf"(?:{CURRENCY_CODES}|[$€£¥])"
_SCALES = {
    "thousand": rf"\b(?:thousands?|tausend|tsd|milliers|[tk]{_MONEY})\b|(?:{_MONEY}|\(|\bin)\s*['’]?000(?![\d,.])",
    "million": rf"\b(?:million(?:s|en)?|mio|mn|mln|m{_MONEY})\b|{_MONEY}\s?mm?\b",
    "billion": rf"\b(?:billions?|mrd|bn)\b|{_MONEY}bn\b",
}
_IN_A_CURRENCY = rf"(?i)(?:\bin|\b(?:thousand|million|billion)s?(?: of)?|\bcurrency:?)\s+({_MONEY})(?![a-z])"
_THREE_DIGITS = r"^\d{3}(?:\.\d+)?$"
_SMALL = 200


def doubts(cells: pl.DataFrame, sheet: Sheet, header: Header, spelling: Spelling) -> Iterator[str]:
    if sheet.header is not None:
        return
    yield from _short_rows(cells, sheet, header)
    if header.schema.summed or header.schema.amounts:
        yield from _units_in_titles(sheet, header, spelling)
        if sheet.separator == ",":
            yield from _split_amounts(cells, sheet, header)


def _short_rows(cells: pl.DataFrame, sheet: Sheet, header: Header) -> Iterator[str]:
    if sheet.widths is None or len(sheet.widths) != sheet.cells.height:
        return
    width = 1 + max(place for place, label in enumerate(header.labels) if label)
    if len(short := cells[ROW].filter(sheet.widths.gather(cells[ROW] - 1) < width)):
        yield (
            f"row {row_ranges(short, 10)} has fewer cells than the header, so its last columns were taken as blank. "
            "If an earlier cell is missing, the rest are in the wrong columns: add a separator for each blank cell."
        )


def _split_amounts(cells: pl.DataFrame, sheet: Sheet, header: Header) -> Iterator[str]:
    """An unquoted 1,200 leaves a short amount, and three digits in a column where they do not belong."""
    kinds = {header.places.get(column.name): column.kind for column in header.schema.columns}
    for name in dict.fromkeys((header.schema.summed, *header.schema.amounts)):
        if (place := header.places.get(name)) is None or str(place + 1) not in cells:
            continue
        if cells[str(place)].dtype.is_float() and not (cells[str(place)].abs() < 1000).any():
            continue
        start, after = (_as_written(cells, sheet, own) for own in (place, place + 1))
        kind = kinds.get(place + 1)
        fits = after.str.contains(_THREE_DIGITS).fill_null(False)
        split = cells.select(ROW, start=start, rest=after).filter(fits)
        split = split.filter(pl.col("start").str.contains(r"^\D{0,4}[1-9]\d{0,2}$"))
        if split.is_empty():
            continue
        is_small = isinstance(kind, Term) or (isinstance(kind, Number) and kind.highest <= _SMALL)
        others = after.filter(~fits).drop_nulls().unique()
        if not is_small and (others.is_empty() or others.cast(pl.Float64, strict=False).count()):
            split = split.filter(pl.col("rest").str.starts_with("0") & (kind is not None and kind.numeric))
        if split.height:
            yield (
                f"in row {row_ranges(split[ROW], 10)}, column {header.labels[place]}, a comma may have split an amount "
                f"such as {split['start'][0]},{split['rest'][0]}. If so, put quotation marks around it."
            )


def _as_written(cells: pl.DataFrame, sheet: Sheet, place: int) -> pl.Series:
    column = cells[str(place)]
    return sheet.cells.to_series(place).gather(cells[ROW] - 1) if column.dtype.is_float() else column.cast(pl.String)


def _units_in_titles(sheet: Sheet, header: Header, spelling: Spelling) -> Iterator[str]:
    for row, cells in enumerate(sheet.cells.head(header.row - 1).iter_rows(), 1):
        title = " ".join(cell.strip() for cell in cells if cell)[:1000]
        scales = [unit for unit, words in _SCALES.items() if re.search(words, title, re.IGNORECASE)]
        codes = [currency_of(own.upper(), spelling.currency) for own in re.findall(_IN_A_CURRENCY, title)]
        if scales and spelling.unit and spelling.unit not in scales:
            yield (
                f'row {row} says {quoted(title, 80)}, but amounts were read in the unit "{spelling.unit}". '
                f"If all tables are in {scales[0]}s, give --unit {scales[0]}; otherwise rescale this one."
            )
        if codes and spelling.currency and spelling.currency not in codes:
            yield (
                f"row {row} says {quoted(title, 80)}, but the system is in {spelling.currency}, and a title converts "
                f"nothing. To convert, add a currency column and give --fx {codes[0]}=RATE."
            )
