"""Inspecting an upload: its headers with sample values, and the likely column for each field."""

from collections.abc import Mapping

from exchange.uploads.kinds import kinds_at
from exchange.uploads.models import ColumnChoice, Upload
from facilities.db.idempotency import digest
from sheets.headers import header_key
from sheets.problems import SheetError
from sheets.survey import Survey, survey

SAMPLES = 3
MOST_COLUMNS = 1000  # each is an option in the list of every field
_LONGEST_SAMPLE = 40


def inspect_upload(upload: Upload, data: bytes) -> None:
    """Set the upload's headers, samples and guessed column mapping, without saving it.

    Raise SheetError if no choice of sheet or encoding could make the file readable.
    """
    layout, answers = kinds_at(upload.place)[upload.kind].layout, upload.answers
    upload.mapping, upload.remembered, upload.asked, upload.error = {}, False, [], ""
    try:
        seen = survey(
            data,
            layout,
            encoding=answers.get("encoding") or None,
            sheet=answers.get("sheet") or None,
        )
        _check_showable(seen)
    except SheetError as error:
        if error.setting != "encoding" and not upload.survey:
            raise
        upload.error = str(error)
        upload.survey = {"sheets": upload.survey.get("sheets", []), "headers": [], "samples": {}}
        upload.answers = {"sheet": "", "encoding": ""} | answers
        return

    samples: dict[str, list[str]] = {}
    sheet_is_open = seen.sheets and not seen.sheet
    for place, header in enumerate([] if sheet_is_open else seen.headers):
        cells = dict.fromkeys(row[place] for row in seen.sample if row[place])
        samples.setdefault(header, [_short(cell) for cell in cells][:SAMPLES])
    upload.survey = {
        "sheets": seen.sheets,
        "headers": list(samples),
        "samples": samples,
        "source": seen.source,
    }
    upload.answers = {"sheet": seen.sheet or "", "encoding": answers.get("encoding", "")}
    upload.mapping = dict(seen.guessed)
    if earlier := ColumnChoice.objects.filter(key=_key(upload)).first():
        spelled = {header_key(header): header for header in samples} | {"": ""}
        upload.remembered = True
        upload.mapping |= {
            field: header if header in samples else spelled.get(header_key(header), "")
            for field, header in earlier.mapping.items()
            if field in layout.fields
        }


def remember_mapping(upload: Upload, mapping: Mapping[str, str]) -> None:
    ColumnChoice.objects.update_or_create(key=_key(upload), defaults={"mapping": mapping})


def _check_showable(seen: Survey) -> None:
    if len(seen.headers) > MOST_COLUMNS:
        raise SheetError(f"The file has over {MOST_COLUMNS:,} columns. Remove those not needed.")
    # PostgreSQL cannot store a null character.
    if any("\x00" in name for name in seen.sheets):
        raise SheetError("A sheet's name holds a null character. Rename it, or save it as CSV.")


def _key(upload: Upload) -> str:
    headers = sorted(map(header_key, upload.survey["headers"]))
    return digest(upload.region_id, upload.facility_id, upload.kind, headers)


def _short(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_SAMPLE else f"{cell[:_LONGEST_SAMPLE]}…"
