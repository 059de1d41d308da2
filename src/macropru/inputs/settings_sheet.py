"""A workbook's own settings, so that its unit and date travel with it."""

from macropru.inputs.reader.cells import Spelling
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.header import fits
from macropru.inputs.reader.kinds import Text
from macropru.inputs.reader.schema import Column, Schema, header_key
from macropru.inputs.reader.sheet import Sheet
from macropru.inputs.reader.table import read_table
from macropru.inputs.references import reject_repeats
from macropru.inputs.system_settings import SystemSettings
from macropru.inputs.toml_file import settings_from

SETTINGS = Schema(
    "settings",
    (Column("setting", Text(), needed=True), Column("value", Text(), needed=True, blank_ok=True)),
    may_be_empty=True,
)


def settings_in(sheet: Sheet, findings: Findings) -> SystemSettings:
    """A sheet of that name with other columns is the user's own."""
    if not fits(sheet, SETTINGS):
        findings.notes.append(f"{sheet.name} was not read: it lacks the columns setting and value.")
        return SystemSettings()
    table, known = read_table(sheet, [SETTINGS], Spelling(), findings), SystemSettings.model_fields
    reject_repeats(table, "setting")
    keys = {header_key(name): name for name in known}
    given = {
        keys.get(header_key(key), key): value
        for key, value in table.rows.select("setting", "value").drop_nulls().rows()
    }
    return settings_from(given, SystemSettings, sheet.name)
