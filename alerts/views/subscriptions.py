"""Pages for a person's own subscriptions and channels."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from alerts import queries
from alerts.audience import effective_preference, preferences_of
from alerts.forms import SubscriptionForm
from alerts.kinds import KINDS
from alerts.models import EMAIL, INBOX, AppriseAddress
from alerts.services.recipients import send_test
from alerts.services.subscriptions import subscribe, unsubscribe
from facilities.access import actor_of, person_of
from facilities.models import Person
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page, place_at
from facilities.web.url_patterns import place_url


@require_safe
def my_alerts(request: HttpRequest) -> HttpResponse:
    actor, me = actor_of(request), person_of(request)
    channels = _channels(me)
    tests = queries.last_tests(channels)
    context = {
        "wishes": [
            (wish, [(k.label, k.levels[n]) for k in KINDS if (n := wish.levels.get(k.key))])
            for wish in preferences_of(actor).values()
            if actor.may(Permission.VIEW_STATUS, wish.place)
        ],
        "regions": actor.regions()[:300],
        "facilities": actor.facilities().filter(active=True)[:500],
        "channels": [(route[0], name, tests.get(route)) for route, name in channels.items()],
        "now": timezone.now(),
    }
    return render(request, "alerts/mine.html", context)


@require_safe
def follow(request: HttpRequest) -> HttpResponse:
    kind, _, key = request.GET.get("place", "").partition(":")
    if kind not in ("code", "slug") or not key.isprintable() or not key:
        return redirect("my_alerts")
    return redirect(place_url("follow", place_at(request, Permission.VIEW_STATUS, **{kind: key})))


def subscription(request: HttpRequest, **key: str) -> HttpResponse:
    actor, place = actor_of(request), place_at(request, Permission.VIEW_STATUS, **key)

    def forget() -> SaveResult:
        unsubscribe(actor=actor, place=place, now=timezone.now())
        return SaveResult(reverse("my_alerts"), f"Removed your choice for {place}.")

    if "forget" in request.POST:
        return save_button(request, act=forget, back_to=reverse("my_alerts"))
    has_pager = AppriseAddress.objects.filter(person=actor.person).exists()
    form = SubscriptionForm(
        posted_or_draft(request), wish=effective_preference(actor, place), has_pager=has_pager
    )

    def act() -> SaveResult:
        subscribe(
            actor=actor, place=place, levels=form.levels(), muted=form.muted(), now=timezone.now()
        )
        return SaveResult(reverse("my_alerts"), f"Saved your alerts for {place}.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title=f"Your alerts for {place}",
        intro="You are told of a change and of the recovery, not of every report.",
        button="Save alerts",
    )


@require_POST
def test_mine(request: HttpRequest) -> HttpResponse:
    me, channel = person_of(request), request.POST.get("channel", "")
    if channel not in [route[0] for route in _channels(me)]:
        raise BadRequest

    def act() -> SaveResult:
        send_test(actor=actor_of(request), recipient=me, channel=channel, now=timezone.now())
        said = "The test is in your inbox." if channel == INBOX else "The test is on its way."
        return SaveResult(reverse("my_alerts"), said)

    return save_button(request, act=act, back_to=reverse("my_alerts"))


def _channels(person: Person) -> dict[tuple[str, str], str]:
    pagers = AppriseAddress.objects.filter(person=person)
    return {
        (INBOX, str(person.pk)): "Inbox",
        (EMAIL, person.email.lower()): f"Email to {person.email}" if person.email else "Email",
        **{(each.channel, str(each.pk)): f"{each} ({each.service})" for each in pagers},
    }
