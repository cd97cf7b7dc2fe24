"""Workbooks for tests."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows, change=None, **sheets):
    """`rows` go in the first sheet, and `change` is given that sheet before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in (({"Beds": rows} if rows else {}) | sheets).items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    saved = BytesIO()
    book.save(saved)
    return saved.getvalue()


def rewritten(data, change, part=SHEET):
    """The workbook with `change` made to the bytes of one part."""
    saved = BytesIO()
    with ZipFile(BytesIO(data)) as old, ZipFile(saved, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return saved.getvalue()
