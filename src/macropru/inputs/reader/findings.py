"""What reading has turned up so far, so that one pass can report all of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from macropru.core.errors import InputError, Problem


@dataclass(frozen=True)
class FileRead:
    """What a file was taken to be. `labels` maps our column names to its headers."""

    name: str
    layout: str
    rows: int
    labels: dict[str, str]


@dataclass
class Findings:
    files: list[FileRead] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def carrying_on(self) -> Iterator[None]:
        """Keep an InputError's problems for later, and go on to the next input."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)
