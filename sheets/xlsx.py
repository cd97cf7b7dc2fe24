"""Reads what calamine omits from an xlsx file: its true size, and cells that it would misread."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from sheets import limits
from sheets.cells import NOT_CALCULATED
from sheets.problems import SheetError, quote

_BOOK = "xl/workbook.xml"
_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})[^>]*><[vfi]')
_PLACE = re.compile(rb"""\sr=["']([A-Z]{1,3})([0-9]{1,7})["']""")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*>""")
_FORMULA = re.compile(rb"<f[\s>/]")
_VALUE = re.compile(rb"<v(?:\s[^>]*)?>([^<]+)<")
_VALUE_ENDS = (b"</v>", b"</is>")
_TEXT_RESULT = re.compile(rb"""t=["'](?:str["'].*<v|inlineStr)""", re.DOTALL)
_FORMAT_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_BUILT_IN_FORMATS = {"22": "m/d/yy h:mm"}  # the only one with both a date and a time
_ZERO_PADDED = re.compile("0{2,20}")  # shows the number 42 as the code 0042


Merge = tuple[tuple[int, int], tuple[int, int]]  # its first and last cell, by row and column


def check_unpacked_size(parts: ZipFile) -> None:
    if sum(part.file_size for part in parts.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise SheetError(
            f"Unpacked, the workbook is over the limit of {limits.MAX_UNPACKED_BYTES >> 20} "
            "MB. Split it, or save the sheet as CSV UTF-8."
        )


class XlsxPackage:
    """An xlsx file's zip archive, opened for reading its XML parts."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(BytesIO(data))
        parts = self._zip.infolist()
        check_unpacked_size(self._zip)
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        if _BOOK not in self._parts:
            raise SheetError(
                "This is a zip file or another kind of workbook, such as xlsb or Numbers. "
                "Save the sheet as an Excel workbook (xlsx) or as CSV UTF-8."
            )
        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            for link in self._tree("xl/_rels/workbook.xml.rels")
        }
        book = self._tree(_BOOK)
        self._paths = {
            sheet.get("name"): targets.get(value, "")
            for sheet in book.iterfind("{*}sheets/*")
            for name, value in sheet.items()
            if name.endswith("}id")
        }
        self._awaits_calculation = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr")
        )

    def inspect(self, sheet: str) -> "CellFindings":
        """Return the cells that calamine would misread.

        Raise SheetError if the sheet is too large.
        """
        xml = self._read(self._paths[sheet])
        if prefix := _PREFIX.search(xml, 0, 2000):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        _check_size(xml, sheet)
        findings = CellFindings()
        for cell in self._uncalculated(xml):
            findings.replace(cell, NOT_CALCULATED)
        for cell in _cells_with(_ERROR, xml):
            if value := _VALUE.search(cell):
                findings.replace(cell, value[1].decode())
        for shown, styles in self._styles().items():
            whole = re.compile(rf' s="(?:{"|".join(styles)})"(?: t="n")?><v>[0-9]+<'.encode())
            if {"d", "h"} <= set(_FORMAT_LITERAL.sub("", shown).lower()):
                findings.midnights.update(map(_place, _cells_with(whole, xml)))
            elif _ZERO_PADDED.fullmatch(shown):
                for cell in _cells_with(whole, xml):
                    if _place(cell) and (value := _VALUE.search(cell)):
                        findings.replace(cell, value[1].decode().zfill(len(shown)))
        return findings

    def _uncalculated(self, xml: bytes) -> list[bytes]:
        missing, zeros, calculated = [], [], not self._awaits_calculation
        for cell in _cells_with(_FORMULA, xml):
            if not (value := _VALUE.search(cell)):
                if not _TEXT_RESULT.search(cell):
                    missing.append(cell)
            elif value[1] != b"0":
                calculated = True
            elif not calculated:
                zeros.append(cell)
        # Some programs write 0 for every formula, and leave it to Excel to work them out.
        return missing if calculated else missing + zeros

    def _styles(self) -> dict[str, list[str]]:
        """Return the indexes of the cell styles that use each number format."""
        found: dict[str, list[str]] = defaultdict(list)
        if "xl/styles.xml" in self._parts:
            styles = self._tree("xl/styles.xml")
            formats = _BUILT_IN_FORMATS | {
                each.get("numFmtId", ""): each.get("formatCode", "")
                for each in styles.iterfind("{*}numFmts/*")
            }
            for style, each in enumerate(styles.iterfind("{*}cellXfs/*")):
                found[formats.get(each.get("numFmtId", ""), "")].append(str(style))
        return found

    def _tree(self, path: str) -> Element:
        return fromstring(self._read(path))

    def _read(self, path: str) -> bytes:
        part = self._parts[path.lower()]
        with self._zip.open(part) as file:
            return file.read(part.file_size)


class CellFindings:
    """Corrections to calamine's reading of one sheet, by row and column counted from 0."""

    def __init__(self) -> None:
        self.texts: dict[int, dict[int, str]] = defaultdict(dict)  # in place of calamine’s values
        self.midnights: set[tuple[int, int] | None] = set()  # calamine gives a date with no time
        self.merges: list[Merge] = []  # those that calamine does not give

    def replace(self, cell: bytes, text: str) -> None:
        if not (place := _place(cell)):
            raise SheetError(
                f"A cell holds {quote(text)}. Open the workbook in Excel, correct it and save it."
            )
        self.texts[place[0]][place[1]] = text


def _check_size(xml: bytes, sheet: str) -> None:
    filled_rows = sum(xml.count(tag + b"</c></row>") for tag in _VALUE_ENDS)
    if filled_rows > limits.MAX_ROWS + limits.HEADER_WITHIN:
        raise SheetError(
            f"The sheet {quote(sheet)} is over the limit of {limits.MAX_ROWS:,} rows. Split it."
        )
    end = max(map(xml.rfind, _VALUE_ENDS))
    last = _place(xml[xml.rfind(b"<c ", 0, end) : end]) if end > 0 else None
    column = max(set(_FILLED_COLUMN.findall(xml)), key=_column_number, default=b"A")
    if last and (last[0] + 1) * _column_number(column) > limits.MAX_CELLS:
        raise SheetError(
            f"The sheet {quote(sheet)} reaches column {column.decode()} and row {last[0] + 1:,}, "
            f"which is over the limit of {limits.MAX_CELLS:,} cells. "
            "Delete any stray cells far from the table, or split it."
        )


def _cells_with(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[bytes]:
    """Yield the XML of each cell that matches `pattern`.

    Searching for a rare pattern, and then for its cell, is far quicker than visiting each cell.
    """
    position, last = 0, xml.rfind(b"</c>")
    while found := pattern.search(xml, position, last + 1):
        end = xml.find(b"</c>", found.start())
        start = max(xml.rfind(tag, position, found.start() + 1) for tag in (b"<c ", b"<c>"))
        if start >= 0:
            yield xml[start : end + 1]
        position = end + 1


def _place(cell: bytes) -> tuple[int, int] | None:
    found = _PLACE.search(cell.partition(b">")[0])
    return (int(found[2]) - 1, _column_number(found[1]) - 1) if found else None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
