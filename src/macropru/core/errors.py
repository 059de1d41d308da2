"""Bad input: what is wrong, where, and how to mend it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from macropru.core.wording import count, quoted

ROWS_IN_FULL = 25
RANGES_LISTED = 400


@dataclass(frozen=True)
class Problem:
    """One fault, with every row that has it.

    `cells` holds what the first rows say. Where there are cells, `cause` continues a sentence that
    starts with the cell: "is negative".
    """

    cause: str
    mend: str = ""
    source: str = ""
    column: str = ""
    rows: Sequence[int] = ()
    cells: Sequence[str | None] = ()

    def lines(self) -> list[str]:
        if len(self.rows) == 0:
            return [self._line("", self.cause)]
        lines = [
            self._line(f"row {row}", self._about_cell(index)) for index, row in enumerate(self.rows[:ROWS_IN_FULL])
        ]
        if rest := self.rows[ROWS_IN_FULL:]:
            lines.append(f"{self._place('')}: the same in {count(len(rest), 'more row')}: {row_ranges(rest)}.")
        return lines

    def _about_cell(self, index: int) -> str:
        if index >= len(self.cells):
            return self.cause
        cell = self.cells[index]
        return f"{quoted(cell) if cell else 'the cell'} {self.cause}"

    def _place(self, row: str) -> str:
        column = f"column {self.column}" if self.column else ""
        return ", ".join(part for part in (self.source, row, column) if part)

    def _line(self, row: str, cause: str) -> str:
        place = self._place(row)
        return f"{place + ': ' if place else ''}{cause}. {self.mend}".strip()


class InputError(ValueError):
    """Input that cannot be used. `problems` holds every fault found, not only the first."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(line for problem in self.problems for line in problem.lines())

    def within(self, source: str) -> "InputError":
        """The same problems, each placed in a file or a scenario."""
        return InputError(
            *(replace(own, source=", ".join(filter(None, (source, own.source)))) for own in self.problems)
        )


def refuse(cause: str, mend: str = "", source: str = "") -> InputError:
    """An error with a single fault that belongs to no row."""
    return InputError(Problem(cause, mend, source))


def row_ranges(rows: Iterable[int], most: int = RANGES_LISTED) -> str:
    """Ascending row numbers, with runs joined: "2-5, 9"."""
    runs: list[list[int]] = []
    ending = ""
    for row in rows:
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        elif len(runs) < most:
            runs.append([row, row])
        else:
            ending = " and later ones"
            break
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs) + ending
