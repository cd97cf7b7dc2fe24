"""Pages that ask before someone's access is changed for good, and say what will go."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from facilities.models import ApiToken, Grant, Person
from facilities.roles import ROLES, Permission
from facilities.services.people import people_lock_row
from facilities.web.forms.base import Form, SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.wording import count_noun

Effects = dict[str, str]  # what will happen, by the thing that it happens to

_REPORTING = [key for key, role in ROLES.items() if Permission.REPORT in role.permissions]


class RemovalForm(Form):
    deactivate = forms.BooleanField(
        label="Deactivate them too",
        required=False,
        help_text="Leave this clear if they are moving to another hospital or role",
    )

    def __init__(self, data: Any, grant: Grant) -> None:
        super().__init__(data)
        if not (grant.person.is_active and _is_last_role(grant)):
            del self.fields["deactivate"]


def confirm(
    request: HttpRequest,
    *,
    question: str,
    effects: Callable[[], Effects],
    button: str,
    back_to: str,
    act: Callable[[], SaveResult],
    form: Form | None = None,
) -> HttpResponse:
    """Show a confirmation page, and call `act` on a yes. Ask again if the effects have changed."""
    form = form or Form(posted_or_draft(request))
    form.rely_on(effects, lock=people_lock_row())
    context = {"question": question, "button": button, "back_to": back_to, "form": form}
    return save(request, form, act=act) or render(
        request, "facilities/confirm.html", context | {"effects": effects()}
    )


def _is_last_role(grant: Grant) -> bool:
    others = Grant.objects.filter(person=grant.person).exclude(pk=grant.pk)
    return not grant.person.is_superuser and not others.exists()


def effects_of_removing(grant: Grant) -> Effects:
    role = f"a {grant.definition.label.lower()} at {grant.place}"
    effects = {"Role": f"They stop being {role} now. Their reports stay."}
    kept = Grant.objects.exclude(pk=grant.pk)
    effects |= _unstaffed([grant], kept)
    if not _is_last_role(grant):
        return effects | {"Account": "They keep their other access."}
    account = (
        "This is their last role, so they are logged out. They can still log in, read their inbox "
        "and accept an invitation. You will find them on the People page, under No role left."
    )
    return effects | _tokens(grant.person) | {"Account": account}


def effects_of_deactivating(person: Person) -> Effects:
    held = Grant.objects.filter(person=person).select_related("facility", "region").order_by("id")
    effects = {
        "Login": "They are logged out now, and their password is erased. "
        "If you reactivate them, they need a new one.",
        **_tokens(person),
        "Alerts": "They get no more alerts or reminders, and any webhook of theirs is paused.",
        **_unstaffed(list(held), Grant.objects.exclude(person=person)),
    }
    if held:
        effects["What stays"] = f"They keep their reports and roles ({'; '.join(map(str, held))})."
    return effects


def effects_of_resetting_two_step(person: Person) -> Effects:
    if not Person.objects.filter(pk=person.pk, has_two_step=True).exists():
        return {"Two-step login": "It is off, so there is nothing to reset."}
    return {
        "Two-step login": "Their authenticator app and recovery codes stop working.",
        "Login": "They are logged out now. Their password alone then lets someone in to choose "
        "the new phone, so make sure who is asking.",
    }


def effects_of_revoking(token: ApiToken) -> Effects:
    does = "reads" if token.read_only else "reads or reports"
    return {
        "Token": f"Any program that {does} with it as {token.person} stops working now. "
        "It cannot be brought back, so the program would need a new one."
    }


def _tokens(person: Person) -> Effects:
    names = [f"“{token}”" for token in person.api_tokens.order_by("id")]
    if not names:
        return {}
    revoked = f"Revokes {count_noun(len(names), 'token')} for good: {', '.join(names)}."
    return {"API tokens": f"{revoked} Any program that uses one stops working."}


def _unstaffed(lost: list[Grant], kept: QuerySet[Grant]) -> Effects:
    """Return a warning that names each hospital that would be left with nobody to report."""
    hospitals = {g.facility for g in lost if g.facility and g.role in _REPORTING}
    staff = kept.filter(role__in=_REPORTING, person__is_active=True)
    left = sorted(str(each) for each in hospitals if not staff.filter(facility=each).exists())
    return {"Reporting": f"Nobody will be left to report at {', '.join(left)}."} if left else {}
