"""A sheet as an HTTP download."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import Literal

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from sheets.writing import Sheet, csv_chunks
from sheets.writing_xlsx import write_xlsx
from sheets.writing_xlsx_stream import xlsx_chunks

Format = Literal["csv", "xlsx"]
MEDIA_TYPES: dict[Format, str] = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
}
_LONGEST_NAME = 120
# Until the answer has started, a failure can still be an error and not half a file.
_READ_AHEAD = 500


def download(sheet: Sheet, *more: Sheet, name: str, format: Format) -> StreamingHttpResponse:
    """Return a file called `name`, which is any text. Only a workbook has room for `more` sheets.

    A short workbook is written whole, and has a length. All else is sent as it is written.
    """
    response: StreamingHttpResponse
    rows = iter(sheet.rows)
    first = list(islice(rows, _READ_AHEAD))
    sheet = replace(sheet, rows=chain(first, rows))
    if format == "csv":
        response = StreamingHttpResponse(csv_chunks(sheet), content_type="text/csv; charset=utf-8")
    elif len(first) == _READ_AHEAD:
        pieces = xlsx_chunks([sheet, *more])
        response = StreamingHttpResponse(pieces, content_type=MEDIA_TYPES[format])
    else:
        with ExitStack() as on_failure:
            file = on_failure.enter_context(TemporaryFile())
            write_xlsx([sheet, *more], file)
            on_failure.pop_all()
        file.seek(0)
        response = FileResponse(file, content_type=MEDIA_TYPES[format])
    file_name = f"{slugify(name)[:_LONGEST_NAME] or 'surgeboard'}.{format}"
    response["Content-Disposition"] = str(content_disposition_header(True, file_name))
    return response
