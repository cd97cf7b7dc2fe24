"""Streaming the workbook of `writing_xlsx` in chunks, while its rows are still being read.

XlsxWriter zips a workbook only when it is closed. A zip file's members may come in any order, so
each tab is compressed here as its rows are written, and the library's other files follow.
"""

import io
from collections.abc import Iterable, Iterator
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.worksheet import Worksheet

from sheets.writing import Sheet
from sheets.writing_xlsx import Book

_ROWS_GO_HERE = "<sheetData/>"


def xlsx_chunks(sheets: Iterable[Sheet]) -> Iterator[bytes]:
    """Yield an xlsx file in chunks.

    After a failure the zip file's directory is never sent, so no program opens half a file.
    """
    sent, package = _Outgoing(), io.BytesIO()
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        ZipFile(sent, "w", ZIP_DEFLATED) as archive,
    ):
        book = Book(package, scratch, _StreamedTab)
        for sheet in sheets:
            for tab, filling in book.tabs_for(sheet):
                with archive.open(f"xl/worksheets/sheet{tab.index + 1}.xml", "w") as member:
                    for text in tab.xml(filling):
                        member.write(text.encode())
                        if piece := sent.take():
                            yield piece
        book.close()
        with ZipFile(package) as whole:
            for name in whole.namelist():
                if name not in archive.namelist():
                    archive.writestr(name, whole.read(name))
    yield sent.take()


class _Outgoing(io.RawIOBase):
    """A file that cannot seek, which makes `ZipFile` write each member's size after its data."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


class _StreamedTab(Worksheet):  # type: ignore[misc]
    """A worksheet that yields its XML as its rows are written.

    It overrides private methods, so a test compares its workbook with the library's own.
    """

    fh: io.StringIO

    def xml(self, filling: Iterable[None]) -> Iterator[str]:
        """Yield the tab's XML, while `filling` writes its rows and pauses now and then."""
        self.row_data_fh.close()
        self.fh = io.StringIO()
        if self.index == 0:
            self.select()  # as the library would on closing
        for number, _ in enumerate(filling):
            if number == 0:
                yield self._around_rows()[0] + "<sheetData>"
            yield self._take_rows()
        self._write_single_row()  # the library holds back the last
        yield self._take_rows() + "</sheetData>" + self._around_rows()[1]

    def _take_rows(self) -> str:
        rows, self.fh = self.fh.getvalue(), io.StringIO()
        return rows

    def _around_rows(self) -> list[str]:
        rows, self.fh = self.fh, io.StringIO()
        self._assemble_xml_file()
        around, self.fh = self.fh.getvalue(), rows
        return around.split(_ROWS_GO_HERE)

    def _write_optimized_sheet_data(self) -> None:
        self.fh.write(_ROWS_GO_HERE)

    def _write_dimension(self) -> None:
        """Leave out the range of cells in use. It is optional, and not known until the end."""
