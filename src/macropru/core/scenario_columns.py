"""Many scenarios as arrays, since making an object of each would cost more than running it."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from macropru.core.arrays import Floats
from macropru.core.frozen import FrozenDict
from macropru.core.scenario import SHOCKS_BY_NAME, Scenario, in_words
from macropru.core.wording import count, listed

_NO_SHOCK = Scenario()
_PLAIN = [key for key in Scenario.model_fields if key not in (*SHOCKS_BY_NAME, "replay")]
_NAMED = ("rates", *SHOCKS_BY_NAME)


@dataclass(frozen=True, eq=False)
class Entries:
    """`sizes` is scenarios × `names`, and NaN where a scenario has no such entry."""

    names: Sequence[Any]
    sizes: Floats

    @classmethod
    def of(cls, mappings: Sequence[Mapping[Any, float]], in_order: bool) -> "Entries":
        found = dict.fromkeys(name for own in mappings for name in own)
        columns = {name: column for column, name in enumerate(sorted(found) if in_order else found)}
        sizes = np.full((len(mappings), len(columns)), np.nan)
        for row, own in enumerate(mappings):
            if own:
                sizes[row, [columns[name] for name in own]] = [*own.values()]
        return cls([*columns], sizes)

    def mappings(self) -> Iterator[dict[Any, float]]:
        is_given = ~np.isnan(self.sizes)
        names = map(self.names.__getitem__, np.nonzero(is_given)[1].tolist())
        entries = zip(names, self.sizes[is_given].tolist(), strict=True)
        return (dict(islice(entries, length)) for length in is_given.sum(axis=1).tolist())


@dataclass(frozen=True, eq=False)
class ScenarioColumns:
    """By a `Scenario`'s keys. In `named`, rates are by rising maturity, and a row that has any has no `plain` rate.

    Any `originals` that the columns were made from are kept, since each has its own order of names.
    """

    plain: Mapping[str, Floats]
    named: Mapping[str, Entries]
    replays: Sequence[tuple[dt.date, dt.date] | None]
    originals: Sequence[Scenario] = ()

    @classmethod
    def of(cls, scenarios: Sequence[Scenario]) -> "ScenarioColumns":
        def plain(key: str) -> Floats:
            return np.array([0 if isinstance(size := getattr(own, key), dict) else size for own in scenarios], float)

        def named(key: str) -> Entries:
            every = [sizes if isinstance(sizes := getattr(own, key), dict) else {} for own in scenarios]
            return Entries.of(every, in_order=key == "rates")

        return cls(
            {key: plain(key) for key in _PLAIN},
            {key: named(key) for key in _NAMED},
            [own.replay for own in scenarios],
            scenarios,
        )

    @classmethod
    def of_table(
        cls, columns: Mapping[tuple[str, Any], Floats], replays: Sequence[tuple[dt.date, dt.date] | None]
    ) -> "ScenarioColumns":
        """From columns by key and by name or None, with NaN for a blank. Plain rates add to those by maturity."""
        plain = {key: np.nan_to_num(columns.get((key, None), np.zeros(len(replays)))) for key in _PLAIN}
        filled, named = [place for place, sizes in columns.items() if not np.isnan(sizes).all()], {}
        for key in _NAMED:
            names = [name for own, name in filled if own == key and name is not None]
            names = sorted(names) if key == "rates" else names
            named[key] = Entries(names, np.array([columns[key, name] for name in names]).reshape(-1, len(replays)).T)
        curves = named["rates"].sizes
        curves += plain["rates"][:, None]
        plain["rates"][~np.isnan(curves).all(axis=1)] = 0
        return cls(plain, named, replays)

    def __len__(self) -> int:
        return len(self.replays)

    def __getitem__(self, rows: slice) -> "ScenarioColumns":
        plain = {key: sizes[rows] for key, sizes in self.plain.items()}
        named = {key: Entries(own.names, own.sizes[rows]) for key, own in self.named.items()}
        return ScenarioColumns(plain, named, self.replays[rows], self.originals[rows])

    def __iter__(self) -> Iterator[Scenario]:
        return iter(self.originals) if self.originals else map(_unchecked, self._shocks())

    def at(self, row: int) -> Scenario:
        return next(iter(self[row : row + 1]))

    def without(self, keys: Collection[str]) -> "ScenarioColumns":
        if not keys:
            return self
        originals = [own.model_copy(update=dict.fromkeys(keys, 0.0)) for own in self.originals]
        return replace(self, plain={**self.plain, **dict.fromkeys(keys, np.zeros(len(self)))}, originals=originals)

    def descriptions(self) -> list[str]:
        return [*map(in_words, map(vars, self.originals) if self.originals else self._shocks())]

    def _shocks(self) -> Iterator[dict[str, Any]]:
        columns: list[tuple[str, Any]] = [(key, own.tolist()) for key, own in self.plain.items() if own.any()]
        columns += [(key, own.mappings()) for key, own in self.named.items() if own.names]
        keys, cells = zip(*columns, ("replay", self.replays), strict=True)
        for row in zip(*cells, strict=True):
            yield {key: size for key, size in zip(keys, row, strict=True) if size}


def _unchecked(shocks: dict[str, Any]) -> Scenario:
    """The reader has checked each size."""
    frozen = {key: FrozenDict(own) for key, own in shocks.items() if isinstance(own, dict)}
    return _NO_SHOCK.model_copy(update=shocks | frozen)


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios(Mapping[str, Scenario]):
    """Scenarios by name, with the hash of their table and what reading it turned up."""

    names: Sequence[str]
    columns: ScenarioColumns
    inputs: Mapping[str, str] = field(default_factory=FrozenDict)
    notes: tuple[str, ...] = ()

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    def __getitem__(self, name: str) -> Scenario:
        return self.columns.at(self._rows[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __or__(self, others: Mapping[str, Scenario]) -> dict[str, Scenario]:
        return {**self, **others}

    def __ror__(self, others: Mapping[str, Scenario]) -> dict[str, Scenario]:
        return {**others, **self}

    def __repr__(self) -> str:
        return f"<{count(len(self), 'scenario')}: {listed(self.names)}>"
