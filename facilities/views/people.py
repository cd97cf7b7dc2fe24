"""Pages for managing other people."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from facilities import queries
from facilities.access import Actor, actor_of
from facilities.accounts import set_password_link
from facilities.addresses import place_url
from facilities.forms.base import Saved, save
from facilities.forms.people import DetailsForm, InvitationForm
from facilities.login import typed
from facilities.logins import identities, two_step
from facilities.models import Grant, Person
from facilities.roles import ROLES, Permission
from facilities.services import people as services
from facilities.views.pages import form_page, page_of, place_at, refusal_shown


@require_safe
def people(request: HttpRequest, **key: str) -> HttpResponse:
    place = place_at(request, Permission.MANAGE, **key)
    page = page_of(request, queries.grants_at(actor_of(request), place), 100)
    return render(request, "facilities/people.html", {"place": place, "page": page})


def invite(request: HttpRequest, **key: str) -> HttpResponse:
    actor, place = actor_of(request), place_at(request, Permission.MANAGE, **key)
    form = InvitationForm(typed(request), roles=actor.grantable_roles(place))

    def act() -> Saved:
        answers = form.answers()
        role = ROLES[answers.pop("role")]
        added = services.invite(actor=actor, place=place, role=role, now=timezone.now(), **answers)
        said = f"{added} is now a {role.label.lower()} at {place}."
        return Saved(reverse("person", args=[added.pk]), said)

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="Invite someone",
        intro="" if "code" in key else "To invite a hospital’s staff, use its own People page.",
        button="Invite",
        place=place,
    )


def person(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    subject = get_object_or_404(queries.people_in_reach(actor), pk=pk)
    form = DetailsForm(typed(request), subject)

    def act() -> Saved:
        changed = Person.objects.get(pk=pk)
        services.change_person(actor=actor, person=changed, now=timezone.now(), **form.changes())
        return Saved(request.path, "Saved.")

    return save(request, form, act=act) or _person_page(request, subject, form)


@require_POST
def password_link(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    subject = get_object_or_404(queries.people_in_reach(actor), pk=pk)
    link = services.make_password_link(actor=actor, person=subject, now=timezone.now())
    return render(request, "facilities/password_link.html", {"subject": subject, "link": link})


@require_POST
def change_access(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    subject = get_object_or_404(queries.people_in_reach(actor), pk=pk)
    change = request.POST.get("change")
    with refusal_shown(request):
        if change == "promote":
            services.make_administrator(actor=actor, person=subject, now=now)
            messages.success(request, f"{subject} is now a site administrator.")
        elif change == "demote":
            services.remove_administrator(actor=actor, person=subject, now=now)
            messages.success(request, f"{subject} is no longer a site administrator.")
        elif change in ("deactivate", "reactivate"):
            services.set_active(actor=actor, person=subject, active=change == "reactivate", now=now)
            messages.success(request, f"{subject} has been {change}d.")
        elif change == "reset_two_step":
            if subject == actor.person:  # that page asks for a password or a code first
                return redirect("mfa_deactivate_totp")
            two_step.remove(actor=actor, person=subject, now=now)
            messages.success(request, f"Reset the two-step login of {subject}.")
        elif change == "unlink":
            identities.unlink(actor=actor, person=subject, now=now)
            messages.success(request, f"Unlinked {subject} from single sign-on.")
        else:
            raise BadRequest
    return redirect("person", pk)


@require_POST
def remove_role(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    grant = get_object_or_404(Grant, pk=pk, person__in=queries.people_in_reach(actor))
    with refusal_shown(request):
        services.revoke_role(actor=actor, grant=grant, now=timezone.now())
        messages.success(request, f"Removed {grant.person} as {grant.definition.label.lower()}.")
    return redirect(place_url("people", grant.place))


def _person_page(request: HttpRequest, subject: Person, form: DetailsForm) -> HttpResponse:
    actor = actor_of(request)
    manages = actor.manages(subject)
    is_new = subject.is_active and not subject.last_login and not subject.has_usable_password()
    context = {
        "subject": subject,
        "form": form,
        "manages": manages,
        "roles": [
            (grant, grant.definition in actor.grantable_roles(grant.place))
            for grant in Actor(subject, actor.via).grants
            if actor.may(Permission.MANAGE, grant.place)
        ],
        "tokens": subject.api_tokens.select_related("hashed") if manages else [],
        "link": set_password_link(subject) if manages and is_new else "",
        "mailed": bool(settings.MAIL_SERVER and subject.email),
    }
    return render(request, "facilities/person.html", context)
