"""Find a system's tables: in a folder, in one workbook, or as the caller gave them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from macropru.core.errors import Problem, refuse
from macropru.core.system import TABLES
from macropru.core.wording import listed, name_key, nearest, warning
from macropru.inputs.holdings.files import holdings_sheets
from macropru.inputs.holdings.solvency import TEMPLATE
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.sources import (
    WORKBOOK_SUFFIXES,
    TableSource,
    is_workbook,
    open_file,
    open_frame,
    table_stem,
)
from macropru.inputs.reader.text import read_bytes
from macropru.inputs.reader.workbook import Workbook
from macropru.inputs.table_files import entries_of, is_table_file

_WRITTEN_TOGETHER = 5  # seconds
SETTINGS_FILE, STARTER_WORKBOOK = "system.toml", "workbook.xlsx"


@dataclass(frozen=True)
class Source:
    """A table that is yet to be opened. `owner` is the institution that a holdings file is named after."""

    open: Callable[[], list[Sheet]]
    owner: str | None = None


Sources = dict[str, list[Source]]


def find_sources(
    path: Path | None, given: Mapping[str, TableSource | Sequence[TableSource] | None], findings: Findings
) -> Sources:
    """The sources of each table that there is. One that the caller gives replaces the system's."""
    sources: Sources = {}
    for table, source in given.items():
        several = source if isinstance(source, list | tuple) and table == "holdings" else [source]
        for place, one in enumerate(several if source is not None else [], 1):
            if isinstance(one, str | os.PathLike):
                sources.setdefault(table, []).extend(_at(Path(one), table, findings, named=len(several) > 1))
            else:
                name = table if place == 1 else f"{table} {place}"
                sources.setdefault(table, []).append(_one(partial(open_frame, one, name, findings)))
    if path is None:
        return sources
    wanted = [table for table in TABLES if table not in sources]
    if path.is_dir():
        return sources | _in_folder(path, wanted, findings)
    if not path.exists():
        raise refuse("does not exist", "Check the path.", str(path))
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        if "swap" in path.name.lower():
            return {"swaps": _at(path, "swaps", findings)} | sources
        if name_key(table_stem(path)) in ("institutions", "insurers"):
            return {"institutions": _at(path, "institutions", findings)} | sources
        mend = "Give the folder that holds institutions and holdings. `macropru init DIR` writes an example."
        raise refuse("is one file, and a system is a folder of tables or a workbook", mend, str(path))
    return sources | _in_workbook(path, wanted, findings)


def _one(open_sheet: Callable[[], Sheet]) -> Source:
    return Source(lambda: [open_sheet()])


def _file(path: Path, name: str, table: str, findings: Findings, owner: str | None = None) -> Source:
    if table == "holdings":
        return Source(partial(holdings_sheets, path, name, findings), owner)
    return _one(partial(open_file, path, name, table, findings))


def other_part_of(file: Path) -> list[Path]:
    """The files beside one part of S.06.02 whose names differ from its only in the template's code."""
    if not TEMPLATE.search(file.name):
        return []
    return [other for other in entries_of(file.parent) if TEMPLATE.sub("", other.name) == TEMPLATE.sub("", file.name)]


def settings_file(path: Path) -> Path | None:
    """`system.toml` in a system's folder, or beside its workbook. Notepad may have added `.txt`."""
    folder = path if path.is_dir() else path.parent
    names = (SETTINGS_FILE, SETTINGS_FILE + ".txt")
    return next((entry for entry in entries_of(folder) if entry.name.lower() in names), None)


def holds_a_system(path: Path) -> bool:
    """Whether it is a folder or workbook with a system's tables, and not one table or a folder of other files."""
    if path.is_dir():
        entries = entries_of(path)
        workbooks = [entry for entry in entries if entry.suffix.lower() in WORKBOOK_SUFFIXES]
        named = {name_key(table_stem(entry)) for entry in entries} & {"institutions", "holdings", "swaps"}
        return bool(named or not entries or (len(workbooks) == 1 and holds_a_system(workbooks[0])))
    if path.suffix.lower() not in WORKBOOK_SUFFIXES or not is_workbook(
        content := read_bytes(path, path.name, Findings())
    ):
        return False
    titles = {
        "holdings" if TEMPLATE.search(title) else name_key(title) for title in Workbook(content, path.name).sheet_names
    }
    return len(titles & set(TABLES)) > 1


def table_beside(folder: Path, table: str) -> Path | None:
    return next((e for e in entries_of(folder) if is_table_file(e) and name_key(table_stem(e)) == table), None)


def is_of_a_system(file: Path) -> bool:
    named = name_key(table_stem(file)) in (*TABLES, "scenarios") or file.name == STARTER_WORKBOOK
    return named and table_beside(file.parent, "institutions") is not None


def _in_folder(folder: Path, wanted: list[str], findings: Findings) -> Sources:
    entries = {e: table_stem(e) for e in entries_of(folder) if is_table_file(e) or e.is_dir()}
    workbooks = [entry for entry in entries if entry.suffix.lower() in WORKBOOK_SUFFIXES]
    if len(workbooks) == 1 and not {name_key(stem) for stem in entries.values()} & set(TABLES):
        return _in_workbook(workbooks[0], wanted, findings)
    chosen = _choose({entry.name: stem for entry, stem in entries.items()}, wanted, str(folder), findings)
    sources = {table: _at(folder / name, table, findings) for table, name in chosen.items()}
    if chosen and (book := folder / STARTER_WORKBOOK) in workbooks:
        text = f"{STARTER_WORKBOOK} was not read, since tables lie beside it. To run it, give its path."
        last_edit = max((folder / name).stat().st_mtime for name in chosen.values())
        findings.notes.append(warning(text) if book.stat().st_mtime > last_edit + _WRITTEN_TOGETHER else text)
    filings = [e for e in entries if TEMPLATE.search(e.name) and e.name not in chosen.values()]
    if filings and "holdings" in wanted:
        others = [source for entry in filings for source in _at(entry, "holdings", findings, named=True)]
        sources["holdings"] = [*sources.get("holdings", []), *others]
    return sources


def _in_workbook(path: Path, wanted: list[str], findings: Findings) -> Sources:
    workbook = Workbook(read_bytes(path, path.name, findings), path.name)
    chosen = _choose({title: title for title in workbook.sheet_names}, wanted, path.name, findings)
    sources = {table: [_one(partial(workbook.sheet, title))] for table, title in chosen.items()}
    if own := [title for title in workbook.sheet_names if nearest(title, ["settings"], 0.85)]:
        sources["settings"] = [_one(partial(workbook.sheet, own[0]))]
    for title in filter(TEMPLATE.search, workbook.sheet_names if "holdings" in wanted else []):
        sources.setdefault("holdings", []).append(_one(partial(workbook.sheet, title)))
    return sources


def _choose(stems: Mapping[str, str], wanted: list[str], place: str, findings: Findings) -> dict[str, str]:
    """The file or sheet that holds each table."""
    chosen = {}
    for table in wanted:
        names = [name for name, stem in stems.items() if name_key(stem) == table]
        if len(names) > 1:
            findings.problems.append(Problem(f"{listed(names)} both give {table}", "Keep one.", place))
        if names:
            chosen[table] = names[0]
    absent = [table for table in [*wanted, "system"] if table not in chosen]
    for name, stem in stems.items():
        if name_key(stem) not in TABLES and (like := nearest(stem, absent, 0.75)):
            mend = f"Settings go in {SETTINGS_FILE}" if like == "system" else f"If it is {like}, rename it"
            findings.notes.append(warning(f"{name} was not read. {mend}."))
        elif name_key(stem) not in TABLES and not TEMPLATE.search(name):
            for table in filter(name_key(stem).startswith, chosen):
                text = f"{name} was not read. If it holds more {table}, put its rows in {chosen[table]}."
                findings.notes.append(warning(text))
    return chosen


def _at(path: Path, table: str, findings: Findings, named: bool = False) -> list[Source]:
    """A file that is one of several may be `named` after its holder."""
    if table != "holdings" or not path.is_dir():
        name = path.name if path.exists() else str(path)
        return [_file(path, name, table, findings, table_stem(path) if named else None)]

    sources: dict[str, Source] = {}
    for entry in entries_of(path):
        name, owner = f"{path.name}/{entry.name}", table_stem(entry)
        if not is_table_file(entry):
            findings.notes.append(warning(f"{name} was not read: it is not a CSV, Excel, Parquet or XML file."))
        elif name_key(owner) in sources:
            cause = f"is a second file for {owner}"
            findings.problems.append(Problem(cause, "Keep one, so that nothing counts twice.", name))
        else:
            sources[name_key(owner)] = _file(entry, name, table, findings, owner)
    if not sources:
        findings.problems.append(Problem("is empty", "Put one file an institution in it.", str(path)))
    return list(sources.values())
