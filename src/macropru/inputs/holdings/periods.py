"""Holdings at several dates, which must never be added up."""

import datetime as dt

import polars as pl

from macropru.core.errors import refuse, row_ranges
from macropru.core.wording import count, listed, warning
from macropru.inputs.reader.dates import date_readings, shown_order
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.table import Table

_LEAST_OVERLAP = 0.2


def periods_of(table: Table, as_of: dt.date | None) -> pl.Expr:
    """Each row's date as ISO text, or as it is written if it is no clear date. Null where nothing says."""
    own = table.findings.dates.get(table.name)
    of_file = pl.lit(own and own.isoformat(), pl.String)
    if "as_of" not in table.labels or not table.rows["as_of"].count():
        return of_file.cast(pl.Categorical)
    written = table.rows["as_of"].drop_nulls().unique()
    readings = [date_readings(cell, past=True) for cell in written]
    order = shown_order(readings) or table.spelling.date_order
    dates = [month if order == "month-first" else day if order or day == month else None for day, month in readings]
    if known := [date for date in dates if date]:
        table.findings.dates[table.name] = as_of if as_of in known else max(known)
    labels = [date.isoformat() if date else cell for date, cell in zip(dates, written, strict=True)]
    return pl.col("as_of").replace_strict(written, labels, default=None).cast(pl.Categorical)


def _refuse_unlike_snapshots(lots: pl.DataFrame, as_of: dt.date | None) -> None:
    """A portfolio at two dates has many of the same assets. Dates of purchase do not, and must not thin it out."""
    keys, old = ["institution_id", "identifier"], lots.filter("stale")
    current = lots.filter(~pl.col("stale")).join(old, on="institution_id", how="semi")
    if current.join(old, on=keys, how="semi").height < _LEAST_OVERLAP * current.height:
        raise refuse(
            f"the holdings are at several dates, and those of {as_of} share few assets with the others",
            "Delete the rows of other periods. If the column is some other date, such as that of purchase, rename it.",
            listed(old["file"].unique().cast(pl.String).sort().to_list()),
        )


def at_one_date(lots: pl.DataFrame, names: pl.Series, as_of: dt.date | None, findings: Findings) -> pl.DataFrame:
    """Of an institution with holdings at several dates, only those at `as_of`."""
    if "period" not in lots or lots["period"].drop_nulls().n_unique() < 2:
        return lots.drop("period", strict=False)
    found = lots.select("institution_id", "period", "file").drop_nulls().unique().cast({pl.Categorical: pl.String})
    several = found.filter(pl.col("period").n_unique().over("institution_id") > 1).sort(pl.all())
    for (holder,), own in several.group_by("institution_id", maintain_order=True):
        if str(as_of) not in (periods := own["period"].unique().sort().to_list()):
            raise refuse(
                f"the holdings of {names[holder]} are at several dates: {listed(periods)}",
                "Pick one with --as-of, or delete the others. If the column is some other date, rename it.",
                listed(own["file"].unique().sort().to_list()),
            )
    stale = pl.col("institution_id").is_in(several["institution_id"].implode()) & (pl.col("period") != str(as_of))
    stale = stale.fill_null(False)
    kept = lots.filter(~stale)
    if several.height:
        _refuse_unlike_snapshots(lots.select("institution_id", "identifier", "file", stale=stale), as_of)
    for (file,), own in (
        lots.select("file", "row").filter(lots.select(stale).to_series()).group_by("file", maintain_order=True)
    ):
        text = f"left out {count(own.height, 'row')} dated other than {as_of} (row {row_ranges(own['row'], 10)})."
        findings.notes.append(warning(f"{file}: {text}"))
        if not (kept["file"] == file).any():
            findings.dates.pop(file, None)
    left = kept.select("file", "period").drop_nulls().unique().cast(pl.String).sort(pl.all())
    for (file,), own in left.group_by("file", maintain_order=True):
        if own.height > 1:
            findings.notes.append(
                warning(f"{file}: its institutions are at different dates: {listed([*own['period']])}.")
            )
    return kept.drop("period")
