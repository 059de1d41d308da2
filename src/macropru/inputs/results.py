"""A result that was saved, read back."""

import json
import os
from functools import partial
from pathlib import Path

import polars as pl

from macropru.core.errors import refuse
from macropru.core.frozen import freeze
from macropru.core.manifest import FORMAT, FORMULA_START
from macropru.core.result import Result, Tables

_SUMMARY = "summary.json"
_NAMES = (
    "institution",
    "other",
    "seller",
    "asset",
    "name",
    "class",
    "sector",
    "firm",
    "account",
    "scenario",
    "worst_scenario",
    "gains_most",
)
_KEYS = {
    "institutions": "institution",
    "markets": "class",
    "assets": "asset",
    "overlap": "other",
    "firms": "equity_change_100bp",
}


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Read what `save` or a command wrote into a folder. Each table is read when it is first asked for."""
    folder = Path(folder)
    folder = folder.parent if folder.is_file() else folder
    mend = "Give the --out folder of an earlier run, as it was written."
    try:
        summary = json.loads((folder / _SUMMARY).read_text(encoding="utf-8-sig"))
        version, analysis, finding, notes, run = (
            summary.pop(key) for key in ("format", "analysis", "finding", "notes", "run")
        )
    except OSError:
        raise refuse(f"holds no {_SUMMARY}", mend, str(folder)) from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise refuse("is not the summary of a result", mend, str(folder / _SUMMARY)) from None
    if version != FORMAT:
        raise refuse(
            f"is in format {version}, and this release reads {FORMAT}", "Upgrade macropru.", str(folder / _SUMMARY)
        )
    tables = Tables({file.stem: partial(_table, file, mend) for file in sorted(folder.glob("*.csv"))})
    return Result(analysis, finding, freeze(summary), tables, tuple(notes), freeze(run))


def _table(file: Path, mend: str) -> pl.DataFrame:
    try:
        names = [name for name in pl.read_csv(file, n_rows=0).columns if name in _NAMES]
        table = pl.read_csv(file, schema_overrides=dict.fromkeys(names, pl.String), infer_schema_length=None)
    except (OSError, pl.exceptions.PolarsError):
        raise refuse("cannot be read", mend, str(file)) from None
    if (key := _KEYS.get(file.stem)) and key not in table:
        raise refuse(f"lacks the column {key}", mend, str(file))
    return table.with_columns(pl.col(names).str.replace(f"^'({FORMULA_START})", "$1"))
