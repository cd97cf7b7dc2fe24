"""Forms for choosing a file, mapping its columns and applying it."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import format_html

from exchange.uploads.kinds import FACILITIES, UploadKind
from exchange.uploads.models import Upload
from facilities.schedule import AM, PM
from facilities.web.forms.base import Form
from facilities.web.forms.fields import TimeZoneField
from sheets.limits import MAX_BYTES

FILE_TOO_LARGE = f"The file is over the limit of {MAX_BYTES >> 20} MB. Split it into smaller files."
PASTE_TOO_LARGE = "That is too much to paste. Save the sheet as a file, and choose the file."
MOST_PASTED = 2_400_000  # bytes: a little under what Django takes in a form's fields
ENCODINGS = {
    "": "Work it out",
    "utf-8": "UTF-8",
    "cp1252": "Western European (Windows-1252)",
    "cp850": "Western European (DOS 850)",
    "cp437": "United States (DOS 437)",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
}
DATE_ORDERS = {
    "mdy": ("Month first", "01/02/25 is January 2, 2025"),
    "dmy": ("Day first", "01/02/25 is February 1, 2025"),
    "ymd": ("Year first", "25/01/02 is January 2, 2025"),
}
MIDNIGHTS = {
    "date": ("Plain dates", "Each row belongs to the day that is written."),
    "moment": ("Moments", "Each row belongs to the day that it then was at the hospital."),
}
_TELL_THE_ZONE = ("time_zone", "state", "latitude", "coordinates")


class UploadForm(Form):
    kind = forms.ChoiceField(
        label="What is in it?",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose what the file holds."},
    )
    file = forms.FileField(
        label="File",
        help_text=f"Excel, OpenDocument or CSV, up to {MAX_BYTES >> 20} MB",
        required=False,
        widget=forms.FileInput({"data-most": MAX_BYTES, "data-too-much": FILE_TOO_LARGE}),
    )
    pasted = forms.CharField(
        label="Cells",
        help_text="Copy them from your spreadsheet, with their row of headers.",
        required=False,
        strip=False,  # a leading tab is an empty first cell
        widget=forms.Textarea(
            {"rows": 6, "wrap": "off", "data-most": MOST_PASTED, "data-too-much": PASTE_TOO_LARGE}
        ),
    )

    def __init__(self, *args: Any, kinds: Mapping[str, UploadKind], **options: Any) -> None:
        super().__init__(*args, **options)
        field = self.fields["kind"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(key, _explained(kind.label, kind.about)) for key, kind in kinds.items()]

    def clean(self) -> None:
        file, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("pasted", "").strip()
        if file and pasted:
            self.add_error("file", "Choose a file or paste cells, but not both.")
        elif file and file.size > MAX_BYTES:
            self.add_error("file", FILE_TOO_LARGE)
        elif not (file or pasted or self.errors.keys() & {"file", "pasted"}):
            self.add_error("file", "Choose a file, or paste cells.")

    def sent(self) -> tuple[str, bytes]:
        """Return the name and the bytes of the file or the pasted cells."""
        if file := self.cleaned_data["file"]:
            return file.name, file.read()
        return "Pasted cells", self.cleaned_data["pasted"].encode()


class ColumnsForm(Form):
    """A form for each field's column, and for any question that those columns leave open."""

    def __init__(self, data: QueryDict | None, *, upload: Upload, kind: UploadKind) -> None:
        initial = {f"column_{field}": header for field, header in upload.mapping.items()}
        super().__init__(data, initial=initial | upload.answers)
        self._upload, self._kind = upload, kind
        if len(sheets := upload.survey["sheets"]) > 1:
            unchosen = [] if upload.answers["sheet"] else [("", "Choose a sheet")]
            self.fields["sheet"] = forms.ChoiceField(
                help_text="More than one could be meant." if unchosen else "",
                choices=[*unchosen, *((name, name) for name in sheets)],
            )
        elif not sheets:
            self.fields["encoding"] = forms.ChoiceField(
                label="Text encoding",
                help_text="Change it if accented letters look wrong.",
                choices=list(ENCODINGS.items()),
                required=False,
            )
        headers = [(header, header) for header in upload.survey["headers"]]
        for field in kind.layout.fields if headers else ():
            required = field in kind.layout.required
            self.fields[f"column_{field}"] = forms.ChoiceField(
                label=kind.label_of(field),
                choices=[("", "Choose a column" if required else "Not in the file"), *headers],
                required=required,
                error_messages={"required": "Choose the column that holds this."},
            )
        self._questions = self._open_questions() if headers else {}
        self.fields |= self._questions

    def _open_questions(self) -> dict[str, forms.Field]:
        given = {field for field, header in self.mapping().items() if header}
        questions: dict[str, forms.Field] = {}
        if "period" in self._kind.layout.fields and "period" not in given:
            questions["period"] = _question(
                "Which collection are these counts from?",
                {AM: "AM", PM: "PM"},
                "No column is chosen for the period.",
            )
        if "date_order" in self._upload.asked:
            orders = {key: _explained(*said) for key, said in DATE_ORDERS.items()}
            questions["date_order"] = _question("How are the dates written?", orders, "")
        if "midnight" in self._upload.asked:
            meanings = {key: _explained(*said) for key, said in MIDNIGHTS.items()}
            questions["midnight"] = _question("What do the dates stand for?", meanings, "")
        if self._kind is FACILITIES and given.isdisjoint(_TELL_THE_ZONE):
            questions["time_zone"] = TimeZoneField(
                label="Time zone of new facilities",
                help_text="No column is chosen for a time zone, a state or coordinates.",
                error_messages={"required": "Choose one."},
            )
        return questions

    def reading(self) -> dict[str, str]:
        """Return the sheet and the encoding that were submitted, or else the stored ones."""
        stood = {name: self._upload.answers.get(name, "") for name in ("sheet", "encoding")}
        chosen = getattr(self, "cleaned_data", {})
        return {name: chosen.get(name, value) for name, value in stood.items()}

    def reads_differently(self) -> bool:
        return not self.reading().items() <= self._upload.answers.items()

    def mapping(self) -> dict[str, str]:
        columns = [name for name in self.fields if name.startswith("column_")]
        return {name.removeprefix("column_"): self[name].value() or "" for name in columns}

    def answers(self) -> dict[str, str]:
        return self.reading() | {name: self.cleaned_data[name] for name in self._questions}

    def questions(self) -> list[forms.BoundField]:
        return [self[name] for name in self._questions]

    def rows(self) -> list[tuple[forms.BoundField, list[str]]]:
        """Return each column field, with sample values from its column."""
        samples = self._upload.survey["samples"]
        return [(self[f"column_{f}"], samples.get(h, [])) for f, h in self.mapping().items()]


def _explained(label: str, about: str) -> str:
    return format_html("{}<small>{}</small>", label, about)


def _question(label: str, choices: Mapping[str, str], why: str) -> forms.Field:
    return forms.ChoiceField(
        label=label,
        help_text=why,
        choices=list(choices.items()),
        widget=forms.RadioSelect,
        error_messages={"required": "Choose one."},
    )


class ApplyForm(forms.Form):
    revision = forms.IntegerField(min_value=0, max_value=1_000_000)
    skip_invalid = forms.BooleanField(required=False)
