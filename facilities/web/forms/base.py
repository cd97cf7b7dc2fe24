"""The base form classes, and `save`, which handles repeats, conflicts and confirmations."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict

from facilities.db import disk_space
from facilities.db.idempotency import KeyReusedError, digest
from facilities.db.outages import OUTAGES, RETRY_AFTER
from facilities.models import Receipt
from facilities.plausibility import PlausibilityWarning
from facilities.validation_errors import errors_as_messages, errors_by_field
from facilities.web.forms import idempotency
from facilities.web.forms.background import is_background_save, mark_saved, redirect_after
from facilities.web.forms.conflicts import Conflict, Precondition, merge_field
from facilities.web.forms.idempotency import AGE_FIELD, KEY_FIELD, WAIT_FIELD, StoredResponse

logger = logging.getLogger(__name__)

DRAFTS_LAST = timedelta(days=7)  # as in static/drafts.js
JUST_TYPED = timedelta(minutes=1)
PRECONDITION_FIELD = "relied_on"
DATABASE_DOWN = "Not saved: the database is busy or out of reach. Try again."
DISK_FULL = "Not saved: the server’s disk is full. Call your coordinator, and try again."
SHOWN_ONCE = "It is shown only once. If you did not copy it, make another."


class Form(forms.Form):
    # The idempotency key. It tells a double click from the same answers given again later.
    showing = forms.CharField(widget=forms.HiddenInput, required=False, initial=idempotency.new_key)

    doubts: Sequence[PlausibilityWarning] = ()  # set by clean()
    # `save` puts the page's questions on its first form, each with the key that says yes to it.
    asking: Sequence[tuple[str, PlausibilityWarning]] = ()
    conflicting: Sequence[tuple[str, Conflict]] = ()
    saved_before: StoredResponse | None = None
    # The name and value of the button that was pressed, for a form whose buttons differ. The
    # button under a question sends them again.
    pressed: tuple[str, str] | None = None

    _precondition: Precondition | None = None
    _field_conflicts: Sequence[Conflict] = ()

    def rely_on(self, read: Callable[[], Mapping[str, str]], lock: Model | None = None) -> None:
        """Make `save` ask first if what `read` describes has changed since the page was opened.

        `read` reads the database afresh, and gives words by label. They must hold no age.
        """
        self._precondition = Precondition(read, lock)
        self.fields[self._precondition_field] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=json.dumps(self._precondition.state)
        )

    def conflicts(self, *, locked: bool = False) -> list[Conflict]:
        found = list(self._field_conflicts)
        if self._precondition and self.is_bound:
            if locked:
                self._precondition.read_under_lock()
            found += self._precondition.conflicts(self[self._precondition_field].data or "")
        return found

    def typed_at(self, now: datetime) -> datetime:
        """Return when the counts were typed. A browser sends an age: its clock may be wrong."""
        return self._moment_in(AGE_FIELD, now)

    def submitted_at(self, now: datetime) -> datetime:
        """Return when Save was pressed: before `now` if the form waited for a connection."""
        return self._moment_in(WAIT_FIELD, now)

    def _moment_in(self, name: str, now: datetime) -> datetime:
        seconds = str(self.data.get(name, ""))
        if not (seconds.isascii() and seconds.isdigit() and len(seconds) < 10):
            return now
        age = min(timedelta(seconds=int(seconds)), DRAFTS_LAST)
        return now if age < JUST_TYPED else now - age

    def refuse(self, error: ValidationError) -> None:
        """Show a service's error on its field, or at the top if the form has no such field."""
        for name, said in errors_by_field(error).items():
            visible = name in self.fields and not self[name].is_hidden
            self.add_error(name if visible else None, ValidationError(said))

    def answers(self) -> dict[str, Any]:
        own = (KEY_FIELD, self._precondition_field)
        return {name: value for name, value in self.cleaned_data.items() if name not in own}

    @property
    def _precondition_field(self) -> str:
        """Return the hidden field's name. It includes the class's, as forms may share a page."""
        return f"{PRECONDITION_FIELD}_{type(self).__name__}"


class ChangesForm(Form):
    """A form that opens with the stored values, and returns only those that the person changed.

    A page left open then cannot undo what someone else changed meanwhile.
    """

    def open_on(self, values: Mapping[str, object]) -> None:
        names = [name for name in self.fields if name in values]
        for name in names:
            self.initial[name] = values[name]
            self.fields[name].show_hidden_initial = True
        if self.is_bound and isinstance(self.data, QueryDict):
            self.data = data = self.data.copy()
            bound = (self.fields[name].get_bound_field(self, name) for name in names)
            found = filter(None, [merge_field(data, each) for each in bound])
            self._field_conflicts = [*self._field_conflicts, *found]

    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.answers().items() if name in self.changed_data}


class SaveResult(NamedTuple):
    then: str  # the page to show next
    message: str


class _UnansweredError(Exception):
    """The page has a question that the person has not said yes to."""


def save(
    request: HttpRequest,
    *parts: Form,
    act: Callable[[], SaveResult],
    show: Callable[[], HttpResponse] | None = None,
) -> HttpResponse | None:
    """Call `act` once if the forms are valid, and redirect. Return None to show them again.

    `show` renders a secret that `act` made. It is kept nowhere, so a repeat cannot show it.
    """
    valid = [form.is_valid() for form in parts]
    if request.method != "POST":
        if parts[0].is_bound:  # a draft that an expired login kept
            _ask(request, parts)
        return None
    key, acted = request.POST.get(KEY_FIELD, ""), False

    # A receipt has a transaction of its own, which any error here rolls back.
    @transaction.atomic(savepoint=not idempotency.leaves_receipt(request, key))
    def checked_act() -> SaveResult:
        nonlocal acted
        if _ask(request, parts, locked=True):
            raise _UnansweredError
        saved, acted = act(), True
        return saved._replace(message=f"{saved.message} {SHOWN_ONCE}") if show else saved

    try:
        # After validation, which a repeat may fail because the first sending has just been stored.
        if receipt := idempotency.receipt_for(request, request.path, key):
            return _repeat(request, parts, receipt)
        if _ask(request, parts) or not all(valid):
            return None
        answer = idempotency.save_idempotently(request, key, checked_act)
    except KeyReusedError:
        return _repeat(request, parts, idempotency.receipt_for(request, request.path, key))
    except _UnansweredError:
        return None
    except ValidationError as error:
        named = set(getattr(error, "error_dict", ()))
        next((form for form in parts if named & set(form.fields)), parts[0]).refuse(error)
        return None
    except OUTAGES as error:
        logger.error("A form was not saved at %s: %s", request.path, error)
        if is_background_save(request):
            return HttpResponse(status=503, headers=RETRY_AFTER)
        parts[0].add_error(None, DISK_FULL if disk_space.is_full() else DATABASE_DOWN)
        return None
    if show and acted:
        mark_saved(request)
        return show()
    return redirect_after(request, answer)


def save_button(
    request: HttpRequest, *, act: Callable[[], SaveResult], back_to: str
) -> HttpResponse:
    """Do what `save` does, for a button with no fields. An error is shown at `back_to`."""
    key = idempotency.button_key(request.POST)
    if receipt := idempotency.receipt_for(request, request.path, key):
        return redirect_after(request, idempotency.stored_response(receipt))
    with errors_as_messages(request):
        return redirect_after(request, idempotency.save_idempotently(request, key, act))
    return HttpResponseRedirect(back_to)


def _ask(request: HttpRequest, parts: Sequence[Form], *, locked: bool = False) -> bool:
    """Put conflicts and warnings on the first form, and return whether any is unconfirmed.

    A confirmation covers one question as it was worded, so whatever changes again is asked about
    again.
    """
    conflicts = {digest(c)[:16]: c for form in parts for c in form.conflicts(locked=locked)}
    doubts = {}
    if request.method == "POST" and all(form.is_valid() for form in parts):
        doubts = {digest(doubt)[:16]: doubt for form in parts for doubt in form.doubts}
    unanswered = (conflicts.keys() | doubts.keys()) - set(request.POST.getlist("confirmed"))
    if unanswered:
        parts[0].asking, parts[0].conflicting = list(doubts.items()), list(conflicts.items())
    return bool(unanswered)


def _repeat(
    request: HttpRequest, parts: Sequence[Form], receipt: Receipt | None
) -> HttpResponse | None:
    """Handle a repeated POST: the same answers get the first reply, and changed ones a question."""
    assert receipt is not None
    answer = idempotency.stored_response(receipt)
    if idempotency.has_same_data(request, receipt):
        return redirect_after(request, answer)
    key = idempotency.new_key()
    for form in parts:
        data: Any = form.data
        form.data = data = data.copy()
        data[KEY_FIELD] = key
    _ask(request, parts)
    parts[0].saved_before = answer
    return None
