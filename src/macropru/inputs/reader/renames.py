"""A user's own names for columns and classes: --map."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from macropru.core.wording import name_key
from macropru.inputs.reader.schema import header_key


@dataclass(frozen=True)
class Rename:
    """`theirs` means `ours`, in the files or sheets whose name starts with `table`."""

    theirs: str
    ours: str
    table: str = ""

    def __str__(self) -> str:
        return f"{self.table + ':' if self.table else ''}{self.theirs}={self.ours}"


def renamed(
    keys: Sequence[str], known: Collection[str], renames: Sequence[Rename], sheet: str
) -> tuple[list[str], list[Rename]]:
    """A header's keys under the renames, and those that took effect. `known` are the keys that schemas ask for.

    A pair may be written either way round. One for all tables leaves alone a table that already has both columns.
    """
    keys, used = list(keys), []
    for rename in renames:
        if name_key(rename.table) not in name_key(sheet):
            continue
        theirs, ours = header_key(rename.theirs), header_key(rename.ours)
        if ours not in known:
            theirs, ours = ours, theirs
        if theirs in keys and ours in known and (rename.table or not (theirs in known and ours in keys)):
            keys = [ours if key == theirs else "" if key == ours else key for key in keys]
            used.append(rename)
    return keys, used
