"""Pages for a person's own account, and for creating an installation's first account."""

from allauth.account.decorators import reauthentication_required
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from facilities.access import actor_of, person_of
from facilities.forms.people import DetailsForm, FirstStartForm
from facilities.forms.tokens import TokenForm
from facilities.models import ApiToken, Person
from facilities.queries import people_in_reach
from facilities.services import tokens
from facilities.services.first_start import set_up, setup_key
from facilities.services.people import change_person
from facilities.views import confirmations
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page
from facilities.web.url_patterns import place_url


def _can_confirm(request: HttpRequest) -> bool:
    me = person_of(request)
    return me.has_usable_password() or me.has_two_step


def _changes_email(request: HttpRequest) -> bool:
    sent = request.POST.get("email", "").strip()
    return request.method == "POST" and sent != person_of(request).email and _can_confirm(request)


# At a workstation left open, a new email or a token would hand the account to a passer-by.
@reauthentication_required(enabled=_changes_email)  # type: ignore[untyped-decorator]
def account(request: HttpRequest) -> HttpResponse:
    actor, me = actor_of(request), person_of(request)
    form = DetailsForm(posted_or_draft(request), me)

    def act() -> SaveResult:
        changed = Person.objects.get(pk=me.pk)
        change_person(actor=actor, person=changed, now=timezone.now(), **form.changes())
        return SaveResult(request.path, "Saved.")

    context = {"form": form, "tokens": me.api_tokens.select_related("hashed"), "actor": actor}
    return save(request, form, act=act) or render(request, "facilities/account.html", context)


@reauthentication_required(enabled=_can_confirm)  # type: ignore[untyped-decorator]
def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(posted_or_draft(request))
    made = {}

    def act() -> SaveResult:
        made["secret"] = tokens.issue_token(
            actor=actor_of(request),
            person=person_of(request),
            name=form.cleaned_data["name"],
            read_only=form.cleaned_data["scope"] == "read",
            days=form.cleaned_data["days"],
            now=timezone.now(),
        )
        return SaveResult(reverse("account"), f"Made the token “{form.cleaned_data['name']}”.")

    intro = "A token lets a program act as you. Give it no more than it needs."
    return save(
        request, form, act=act, show=lambda: render(request, "facilities/token.html", made)
    ) or form_page(request, form, title="Make an API token", intro=intro, button="Make token")


def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    known = Q(person=actor.person) | Q(person__in=people_in_reach(actor))
    token = get_object_or_404(ApiToken, known, pk=pk)
    tokens.require_revocable(actor, token)
    mine = token.person == request.user
    page = reverse("account") if mine else reverse("person", args=[token.person_id])

    def act() -> SaveResult:
        tokens.revoke_token(actor=actor, token=token, now=timezone.now())
        return SaveResult(page, f"Revoked the token “{token}”.")

    return confirmations.confirm(
        request,
        question=f"Revoke the token “{token}”?",
        effects=lambda: confirmations.effects_of_revoking(token),
        button="Revoke token",
        back_to=page,
        act=act,
    )


@login_not_required
def first_start(request: HttpRequest, key: str) -> HttpResponse:
    expected = setup_key()
    if expected is None:
        return redirect("start")
    if not constant_time_compare(key, expected):
        raise Http404
    form = FirstStartForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            person, region = set_up(now=timezone.now(), **form.answers())
        except ValidationError as error:
            form.refuse(error)
        else:
            auth.login(request, person)
            messages.success(request, "Surgeboard is set up.")
            return redirect(place_url("board", region))
    intro = "This creates the site administrator and the first region. Hospitals come next."
    return form_page(request, form, title="Set up Surgeboard", intro=intro, button="Set up")
