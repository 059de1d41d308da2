"""Holdings files of any layout, opened and read together, since one list of assets can span two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from macropru.core.errors import InputError
from macropru.inputs.holdings import solvency
from macropru.inputs.holdings.ishares import ISHARES, about_the_fund
from macropru.inputs.holdings.nport import NPORT, nport_sheet
from macropru.inputs.holdings.plain import PLAIN
from macropru.inputs.holdings.schedule_d import SCHEDULE_D
from macropru.inputs.reader.dates import date_readings
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import fits
from macropru.inputs.reader.limits import within_memory
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.sources import is_workbook, sheet_in
from macropru.inputs.reader.table import Table, read_table
from macropru.inputs.reader.text import as_utf8, is_xml, read_bytes
from macropru.inputs.reader.workbook import Workbook
from macropru.inputs.system_settings import SystemSettings

LAYOUTS = {layout.schema.name: layout for layout in (SCHEDULE_D, ISHARES, NPORT, solvency.SOLVENCY, PLAIN)}
SCHEMAS = [
    SCHEDULE_D.schema,
    ISHARES.schema,
    NPORT.schema,
    solvency.POSITIONS,
    solvency.ASSETS,
    solvency.LABELS,
    PLAIN.schema,
]


@dataclass(frozen=True, eq=False)
class HoldingsTable:
    """`owner` is the institution that its file is named after, and `about` what the file says of itself."""

    table: Table
    owner: str | None
    about: dict[str, str]


def holdings_sheets(path: Path, name: str, findings: Findings) -> list[Sheet]:
    content = read_bytes(path, name, findings)
    if is_workbook(content) and len((workbook := Workbook(content, name)).sheet_names) > 1:
        sheets = [workbook.sheet(title) for title in workbook.sheet_names]
        if parts := [sheet for sheet in sheets if fits(sheet, solvency.POSITIONS) or fits(sheet, solvency.ASSETS)]:
            return parts
    if is_xml(content):
        with within_memory(name):
            return [nport_sheet(as_utf8(content, name, findings), name)]
    return [sheet_in(content, name, "holdings", findings)]


def holdings_tables(
    sheets: Iterator[tuple[Sheet, str | None]], settings: SystemSettings, findings: Findings
) -> Iterator[HoldingsTable]:
    """One at a time, since a large table's text is most of the memory that a system takes."""
    parts: dict[str, list[tuple[Table, str | None]]] = {solvency.POSITIONS.name: [], solvency.ASSETS.name: []}
    for sheet, owner in sheets:
        try:
            table, about = read_table(sheet, SCHEMAS, settings.spelling, findings), dict(sheet.about)
            if table.schema.name in parts:
                owner = solvency.TEMPLATE.sub("", owner or "").strip(" _-.,") or None
                parts[table.schema.name].append((solvency.in_one_period(table, settings.as_of), owner))
                continue
        except InputError as error:
            findings.problems += error.problems
            continue
        if table.schema is solvency.LABELS:
            table.note("it lists the cell codes of S.06.02 and their labels, and holds no assets.")
            continue
        about |= about_the_fund(sheet) if table.schema is ISHARES.schema else {}
        if len(dates := set(date_readings(about.get("date", ""))) - {None}) == 1:
            findings.dates[table.name] = dates.pop()  # type: ignore[assignment]
        del sheet
        yield HoldingsTable(table, owner, about)
        del table
    yield from _joined_parts(*parts.values())


def _joined_parts(
    positions: Sequence[tuple[Table, str | None]], assets: Sequence[tuple[Table, str | None]]
) -> Iterator[HoldingsTable]:
    for table, owner in assets:
        solvency.check_assets(table, owner)
        if not positions:
            table.note(
                "this part describes assets and has no amounts. Put the positions, S.06.02.01.01, beside it.", warn=True
            )
    for table, owner in positions:
        whole = solvency.joined(table, owner, assets)
        # With an entity column the file's name, often a template's, names nobody.
        yield HoldingsTable(
            replace(whole, schema=solvency.POSITIONS), None if "institution" in table.labels else owner, {}
        )
