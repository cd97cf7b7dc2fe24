"""What every form is made of, and how one is saved."""

import json
import logging
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone

from facilities.access import person_of
from facilities.doubts import Doubt
from facilities.once import digest, once
from facilities.outages import OUTAGES
from facilities.refusals import by_field

logger = logging.getLogger(__name__)


class Form(forms.Form):
    # Tells a double click from the same answers given again later.
    showing = forms.CharField(widget=forms.HiddenInput, required=False, initial=secrets.token_hex)

    doubts: Sequence[Doubt] = ()  # set by clean()
    asking: Sequence[tuple[str, Doubt]] = ()  # the page's doubts, while any awaits a yes

    def refuse(self, error: ValidationError) -> None:
        """Show a service's refusal on its field, or at the top if the form has no such field."""
        for name, said in by_field(error).items():
            visible = name in self.fields and not self[name].is_hidden
            self.add_error(name if visible else None, ValidationError(said))

    def answers(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "showing"}


class ChangesForm(Form):
    """Opens on what stands, and gives back only what the person changed.

    A page left open then cannot undo what someone else changed meanwhile.
    """

    def open_on(self, values: Mapping[str, object]) -> None:
        for name in self.fields.keys() & values.keys():
            self.initial[name] = values[name]
            self.fields[name].show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.answers().items() if name in self.changed_data}


class Saved(NamedTuple):
    then: str  # the page to show next
    message: str


def save(request: HttpRequest, *parts: Form, act: Callable[[], Saved]) -> HttpResponse | None:
    """Call `act` once if the page's forms are valid, and redirect. None means: show them again."""
    valid = [form.is_valid() for form in parts]
    if request.method != "POST" or not all(valid):
        return None
    # A yes holds for one doubt as it was worded, so a figure changed since is asked about again.
    doubts = {digest(doubt)[:16]: doubt for form in parts for doubt in form.doubts}
    if doubts.keys() - set(request.POST.getlist("confirmed")):
        parts[0].asking = list(doubts.items())
        return None
    try:
        saved = _once(request, act) if parts[0].cleaned_data["showing"] else act()
    except ValidationError as error:
        named = set(getattr(error, "error_dict", ()))
        next((form for form in parts if named & set(form.fields)), parts[0]).refuse(error)
        return None
    except OUTAGES as error:
        logger.error("A form was not saved at %s: %s", request.path, error)
        parts[0].add_error(None, "Not saved: the database is busy or out of reach. Try again.")
        return None
    messages.success(request, saved.message)
    return HttpResponseRedirect(saved.then)


def _once(request: HttpRequest, act: Callable[[], Saved]) -> Saved:
    sent = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    answer = once(
        person=person_of(request),
        key=digest(request.path, sent),
        request=request.path,
        act=lambda: json.dumps(act()),
        now=timezone.now(),
    )
    return Saved(*json.loads(answer))
