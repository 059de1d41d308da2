"""Paths of a stock index."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from macropru.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class IndexPaths:
    """What `read_index_paths` returns. `log_levels` is years × paths, and the index is 1 today."""

    years: Floats
    log_levels: Floats
    notes: tuple[str, ...] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)
