"""Edit conflicts: what a colleague changed while a form was open."""

import html
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.db.models import Model
from django.http import QueryDict
from django.utils.choices import flatten_choices
from django.utils.html import strip_tags
from django.utils.text import Truncator

from facilities.db import locks
from facilities.models import Facility

BLANK = "blank"
LONGEST_WORDS = 300


class Conflict(NamedTuple):
    label: str
    was: str
    now: str
    yours: str = ""  # what this person typed, if they changed the same field


class Precondition:
    """Stored state that a form's action depends on, beyond the form's own fields."""

    def __init__(self, read: Callable[[], Mapping[str, str]], lock: Model | None) -> None:
        self._read, self._lock = read, lock
        self.state = dict(read())

    def read_under_lock(self) -> None:
        """Lock the row until the transaction ends, and read the state again."""
        if isinstance(self._lock, Facility):
            locks.lock_facilities([self._lock.pk])
        elif self._lock is not None:
            rows = type(self._lock)._base_manager.filter(pk=self._lock.pk)
            list(rows.select_for_update(no_key=True).values("pk"))
        self.state = dict(self._read())

    def conflicts(self, opened_on: str) -> Iterator[Conflict]:
        """Yield each change since `opened_on`, the JSON state in the page. It may be missing."""
        was = json_object(opened_on)
        if was is None:
            return
        for label in was | self.state:
            if was.get(label) != self.state.get(label):
                yield Conflict(label, _short(was.get(label)), _short(self.state.get(label)))


def json_object(text: str) -> dict[str, Any] | None:
    try:
        parsed = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return parsed if isinstance(parsed, dict) else None


def merge_field(data: QueryDict, bound: forms.BoundField) -> Conflict | None:
    """Compare one field three ways: as the page opened, as it was sent, and as it is stored.

    Where only a colleague changed it, `data` takes their value. Where both did, it is a conflict.
    """
    field, stored = bound.field, bound.initial
    many = isinstance(field, forms.MultipleChoiceField)
    if bound.html_initial_name not in data and not (many and "showing" in data):
        return None  # an empty list has no hidden input, and a program may send none at all
    was = data.getlist(bound.html_initial_name) if many else data[bound.html_initial_name]
    if not _differs(field, stored, was):
        return None
    now = _as_sent(field, stored)
    if not bound._has_changed():  # type: ignore[attr-defined]
        for name in (bound.html_name, bound.html_initial_name):
            data.setlist(name, now if isinstance(now, list) else [now])
        return None
    if not _differs(field, stored, bound.data):
        return None  # both made the same change
    return Conflict(
        str(bound.label), *(display_value(field, each) for each in (was, now, bound.data))
    )


def _differs(field: forms.Field, stored: Any, sent: Any) -> bool:
    """Compare two values, treating a browser's CR LF and a program's LF as the same line break."""
    if isinstance(stored, str) and isinstance(sent, str):
        stored, sent = stored.replace("\r\n", "\n"), sent.replace("\r\n", "\n")
    return field.has_changed(stored, sent)


def display_value(field: forms.Field, sent: Any) -> str:
    """Return a submitted value in the words that the form shows for it."""
    if isinstance(field, forms.BooleanField):
        return "yes" if field.to_python(sent) else "no"
    if isinstance(sent, list):
        return ", ".join(display_value(field, each) for each in sent) or "none"
    if sent in (None, ""):
        return BLANK
    choices: list[tuple[object, object]] = list(flatten_choices(getattr(field, "choices", ())))
    for value, label in choices:
        if str(value) == str(sent):
            return _choice_name(label)
    if isinstance(field, forms.DateTimeField):
        return str(sent).replace("T", " ")[:16]
    return _short(sent)


def _choice_name(label: object) -> str:
    if not hasattr(label, "__html__"):
        return str(label)
    return html.unescape(strip_tags(str(label).partition("<small>")[0])).strip()


def _as_sent(field: forms.Field, stored: Any) -> str | list[str]:
    value = field.prepare_value(stored)
    if isinstance(field, forms.MultipleChoiceField):
        return [str(each) for each in value or ()]
    if value is None:
        return ""
    if isinstance(field, forms.ChoiceField | forms.BooleanField):
        return str(value)
    return str(field.widget.format_value(value) or "")


def _short(words: object) -> str:
    return Truncator(str(words)).chars(LONGEST_WORDS) if words else "none"
