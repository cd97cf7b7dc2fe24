"""Going through the import pages as a person does."""

import io

import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.uploads.models import SMALL_BYTES
from tests.cast import pages_as
from tests.reading import fields_of, submit, text_of

AT_REGION, AT_HOSPITAL = "/regions/harbor/import/", "/hospitals/0042/import/"
HISTORY = "facility,date,period,ed_spaces,ed_occupied\n0042,2027-01-04,am,40,31\n"
LARGE_HISTORY = HISTORY + "\n" * SMALL_BYTES


class Walk:
    def __init__(self, person, start, kind, content, name="sent.csv"):
        self.client = pages_as(person)
        data = content.encode() if isinstance(content, str) else content
        self.answer = submit(self.client, start, kind=kind, file=SimpleUploadedFile(name, data))
        self.url = self.answer.get("Location")

    @property
    def page(self):
        return self.client.get(self.url, follow=True)

    @property
    def text(self):
        return text_of(self.page)

    def confirm(self, **choices):
        self.answer = submit(self.client, f"{self.url}columns/", **choices)
        return self

    def apply(self, shown=None):
        self.answer = self.client.post(f"{self.url}apply/", shown or fields_of(self.page))
        return self


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()
