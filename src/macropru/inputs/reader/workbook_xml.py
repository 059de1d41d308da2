"""What only the XML of an .xlsx file tells: a sheet's extent, its unsaved formulas and its per-cent formats."""

import html
import re
from collections.abc import Iterable

from macropru.inputs.reader import limits
from macropru.inputs.reader.packed import opened_zip, unpacking

Places = dict[int, list[int]]  # rows by column, both from zero

_FILLED_CELL = rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{%d,})(\d+)"[^>/]*>'
_ADDRESS = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})(\d{1,7})")'
# A formula whose saved result is empty text has the type "str".
_UNSAVED = (
    _ADDRESS + rb'(?![^>]*\bt="str")[^>]*>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*'
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_BUILT_IN_PER_CENT = {"9", "10"}
_LETTERS = 26


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * _LETTERS**place for place, letter in enumerate(reversed(letters[:8]))))


def _places(addresses: Iterable[tuple[bytes, bytes]]) -> Places:
    rows: dict[bytes, list[int]] = {}
    for letters, row in addresses:
        rows.setdefault(letters, []).append(int(row) - 1)
    return {_column(letters) - 1: own for letters, own in rows.items()}


def check_grids(content: bytes, name: str) -> None:
    """A sheet is loaded as a full grid, so its extent is first read from the addresses of its filled cells."""
    with unpacking(name), opened_zip(content, name) as archive:
        for member in archive.namelist():
            if "worksheets/" not in member or not member.endswith(".xml"):
                continue
            text = archive.read(member)
            end, most = max(text.rfind(b"</c>"), text.rfind(b":c>"), 0), limits.workbook_cells(len(text))
            cells = re.findall(_FILLED_CELL % 2, text) + re.findall(_FILLED_CELL % 1, text[max(end - 100_000, 0) : end])
            height = max((int(row[:15]) for _, row in cells), default=1)
            letters = {own for own, _ in cells}
            if height * _LETTERS > most:  # only then can a column from A to Z matter
                letters = {cell[1] for cell in re.finditer(_FILLED_CELL % 1, text)}
            limits.check_shape(name, height, max(map(_column, letters), default=1), len(text), most=most)


def _tags(xml: str, tag: str) -> list[dict[str, str]]:
    return [
        {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', attributes)}
        for attributes in re.findall(rf"<(?:\w+:)?{tag}\b([^>]*)>", xml)
    ]


class SheetXml:
    """One sheet's XML. It is empty for a workbook in another format."""

    def __init__(self, content: bytes, name: str, title: str) -> None:
        self._cells, self._styles = b"", ""
        if not content.startswith(b"PK"):
            return
        with unpacking(name), opened_zip(content, name) as archive:
            members = archive.namelist()
            book, links, self._styles = (
                archive.read(member).decode(errors="replace") if member in members else ""
                for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml")
            )
            ids = [sheet.get("id") for sheet in _tags(book, "sheet") if sheet.get("name") == title]
            for link in _tags(links, "Relationship"):
                member = "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/")
                if link.get("Id") in ids and member in members:
                    self._cells = archive.read(member)

    def unsaved_formulas(self) -> Places:
        has_formulas = any(tag in self._cells for tag in (b"<f>", b"<f ", b":f>", b":f "))
        return _places(re.findall(_UNSAVED, self._cells)) if has_formulas else {}

    def shown_in_per_cent(self) -> Places:
        formats = _BUILT_IN_PER_CENT | {
            own.get("numFmtId", "")
            for own in _tags(self._styles.partition("cellXfs")[0], "numFmt")
            if "%" in re.sub(r'"[^"]*"|[\\_*].', "", own.get("formatCode", ""))  # a quoted sign scales nothing
        }
        of_cells = _tags(self._styles.partition("cellXfs")[2].partition("cellXfs")[0], "xf")
        styles = b"|".join(b"%d" % place for place, own in enumerate(of_cells) if own.get("numFmtId") in formats)
        return _places(re.findall(_ADDRESS + rb'[^>]*?\bs="(?:%s)"' % styles, self._cells)) if styles else {}
