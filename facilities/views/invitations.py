"""Pages for the manager who invites someone."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from facilities import queries
from facilities.access import actor_of
from facilities.forms.invitations import ResendForm
from facilities.models import Invitation
from facilities.services import invitations as services
from facilities.services.invitations import InvitationState
from facilities.services.people import people_lock_row
from facilities.web.forms.base import SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.url_patterns import place_url


def invitation(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    sent = get_object_or_404(queries.invitations_in_reach(actor), pk=pk)
    form, state = ResendForm(posted_or_draft(request), sent), services.state_of(sent, now)
    form.rely_on(lambda: _standing(pk), lock=people_lock_row())

    def act() -> SaveResult:
        again = Invitation.objects.get(pk=pk)
        services.resend(actor=actor, invitation=again, now=now, **form.changes())
        return SaveResult(request.path, "Made a new link. The earlier one no longer works.")

    is_mine = state is InvitationState.WAITING and sent.sent_by == actor.person
    context = {
        "place": sent.place,
        "invitation": sent,
        "state": state,
        "why_closed": services.WHY_CLOSED.get(state),
        "link": sent.link if is_mine else "",
        "is_over": state in (InvitationState.ACCEPTED, InvitationState.WITHDRAWN),
        "may_change": sent.definition in actor.grantable_roles(sent.place),
        "mail_is_on": bool(settings.MAIL_SERVER),
        "form": form,
    }
    return save(request, form, act=act) or render(request, "facilities/invitation.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    sent = get_object_or_404(queries.invitations_in_reach(actor), pk=pk)

    def act() -> SaveResult:
        services.withdraw(actor=actor, invitation=sent, now=timezone.now())
        return SaveResult(place_url("people", sent.place), f"Withdrew the invitation to {sent}.")

    return save_button(request, act=act, back_to=reverse("invitation", args=[pk]))


def _standing(pk: int) -> dict[str, str]:
    stored = Invitation.objects.get(pk=pk)
    return {"Answer": stored.outcome or "none yet", "Times sent": str(stored.times_sent)}
