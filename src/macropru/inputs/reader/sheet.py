"""A grid of cells, whatever it was stored in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl


@dataclass(frozen=True, eq=False)
class Sheet:
    """`name` is how messages refer to it.

    Frames and Parquet files bring their `header` and may hold typed columns. In CSV files and workbooks
    every cell is text, and the header is a row that is yet to be found. `separator` is set for CSV.
    `about` is what a filing says of itself: its holder, date, equity or cash.
    """

    name: str
    cells: pl.DataFrame
    header: tuple[str, ...] | None = None
    separator: str = ""
    about: Mapping[str, str] = field(default_factory=dict)
