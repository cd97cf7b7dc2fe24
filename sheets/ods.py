"""Reads what calamine omits from an OpenDocument sheet: merges, errors and leading zeros."""

import re
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from sheets import limits
from sheets.cells import FAULTS, NOT_CALCULATED
from sheets.problems import SheetError, quote
from sheets.xlsx import CellFindings, check_unpacked_size

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ZERO_PADDED = re.compile("0[0-9]+")


def is_ods(data: bytes) -> bool:
    with ZipFile(BytesIO(data)) as parts:
        if "mimetype" not in parts.namelist():
            return False
        with parts.open("mimetype") as file:
            return file.read(len(_MEDIA_TYPE)) == _MEDIA_TYPE


class OdsDocument:
    """An OpenDocument workbook's XML, scanned for its size and for cells that calamine misreads.

    The scan comes before calamine opens the file, since calamine loads every sheet at once.
    """

    def __init__(self, data: bytes) -> None:
        self._findings: dict[str, CellFindings] = {}
        with ZipFile(BytesIO(data)) as parts:
            check_unpacked_size(parts)
            with parts.open("content.xml") as content:
                self._scan(iterparse(content, ("start", "end")))

    def inspect(self, sheet: str) -> CellFindings:
        return self._findings[sheet]

    def _scan(self, events: Iterator[tuple[str, Element]]) -> None:
        name, top, width = "", 0, 0
        for event, element in events:
            if event == "start" and element.tag == f"{_TABLE}table":
                name, top, width = element.get(f"{_TABLE}name", ""), 0, 0
                self._findings[name] = CellFindings()
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows, left = range(top, top + _number(element, "rows-repeated")), 0
                for cell in element:
                    columns = range(left, left + _number(cell, "columns-repeated"))
                    if (
                        len(cell)
                        or cell.get(f"{_OFFICE}value-type")
                        or cell.get(f"{_TABLE}formula")
                    ):
                        width = max(width, columns.stop)
                        _check_size(name, rows.stop, width)
                        _record_cell(self._findings[name], cell, rows, columns)
                    left = columns.stop
                top = rows.stop
                element.clear()


def _number(element: Element, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", "1"))


def _check_size(sheet: str, height: int, width: int) -> None:
    if height * width > limits.MAX_CELLS:
        raise SheetError(
            f"The sheet {quote(sheet)} is over the limit of {limits.MAX_CELLS:,} cells. "
            "Delete any stray cells far from the table, or split it."
        )


def _record_cell(findings: CellFindings, cell: Element, rows: range, columns: range) -> None:
    down, across = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
    if down > 1 or across > 1:
        findings.merges += [((r, c), (r + down - 1, c + across - 1)) for r in rows for c in columns]
    if text := _corrected_text(cell):
        for row in rows:
            findings.texts[row] |= dict.fromkeys(columns, text)


def _corrected_text(cell: Element) -> str:
    """Return a cell's true text if calamine would misread it, or else ""."""
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_TABLE}formula"):
        if shown in FAULTS or shown.startswith("Err:"):  # LibreOffice numbers its own errors
            return shown if shown in FAULTS else "#ERROR!"
        if kind is None and not len(cell):
            return NOT_CALCULATED
    if kind == "float" and _ZERO_PADDED.fullmatch(shown):
        return shown if int(shown) == float(cell.get(f"{_OFFICE}value", "")) else ""
    day = cell.get(f"{_OFFICE}date-value", "")
    return f"{day} 00:00:00" if len(day) == len("2025-11-07") and ":" in shown else ""
