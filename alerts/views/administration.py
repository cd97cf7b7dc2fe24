"""Pages for a region's agencies, and for the administrator's Apprise addresses and outbox."""

from datetime import datetime
from functools import partial

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from alerts import queries
from alerts.forms import AddressForm, AgencyForm
from alerts.models import EMAIL, Agency, AppriseAddress
from alerts.services import deliveries, recipients
from facilities.access import Actor, actor_of
from facilities.roles import Permission
from facilities.web.forms.base import Form, SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page, paginate
from facilities.web.pagination import history_page
from facilities.wording import count_noun


def agencies(request: HttpRequest, slug: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.MANAGE)
    form = AgencyForm(posted_or_draft(request))

    def act() -> SaveResult:
        added = recipients.add_agency(actor=actor, region=region, now=now, **form.answers())
        return SaveResult(request.path, f"Added {added}.")

    listed = list(queries.agencies_over(region))
    tests = queries.last_tests((EMAIL, agency.email) for agency in listed)
    rows = [(agency, tests.get((EMAIL, agency.email))) for agency in listed]
    context = {"place": region, "form": form, "agencies": rows, "now": now}
    return save(request, form, act=act) or render(request, "alerts/agencies.html", context)


@require_POST
def agency(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    found = _managed_agency(actor, pk)
    back = reverse("agencies", args=[found.region.slug])

    def act() -> SaveResult:
        if "remove" in request.POST:
            return _remove_agency(actor, found, now)
        if "dispatches" in request.POST:
            dispatches = request.POST["dispatches"] == "yes"
            recipients.mark_dispatching(actor=actor, agency=found, dispatches=dispatches, now=now)
            return SaveResult(
                back, f"{found} is {'' if dispatches else 'not '}told of surge levels."
            )
        recipients.send_test(actor=actor, recipient=found, channel=EMAIL, now=now)
        return SaveResult(back, f"A test is on its way to {found}.")

    return save_button(request, act=act, back_to=back)


def remove_agency(request: HttpRequest, pk: int) -> HttpResponse:
    actor, form = actor_of(request), Form(posted_or_draft(request))
    found = _managed_agency(actor, pk)
    news = "internal disasters or surge levels" if found.dispatches else "internal disasters"
    pagers = AppriseAddress.objects.filter(agency=found).exists()
    return save(
        request, form, act=partial(_remove_agency, actor, found, timezone.now())
    ) or form_page(
        request,
        form,
        place=found.region,
        title=f"Remove {found}?",
        intro=f"It will no longer be told of {news} in {found.region}, at {found.email}"
        f"{' or by chat, SMS or pager' if pagers else ''}. Messages that are still waiting for it "
        "will not be sent, and its links to acknowledge will stop working.",
        button="Remove agency",
    )


def _managed_agency(actor: Actor, pk: int) -> Agency:
    found = get_object_or_404(Agency, pk=pk, active=True, region__in=actor.regions())
    actor.require(Permission.MANAGE, found.region)
    return found


def _remove_agency(actor: Actor, found: Agency, now: datetime) -> SaveResult:
    recipients.remove_agency(actor=actor, agency=found, now=now)
    return SaveResult(reverse("agencies", args=[found.region.slug]), f"Removed {found}.")


def addresses(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require_administrator()
    # This avoids `posted_or_draft`: the address holds credentials, which must not be kept as a
    # draft.
    form = AddressForm(request.POST if request.method == "POST" else None)

    def act() -> SaveResult:
        given = {name: form.cleaned_data[name] for name in ("name", "url", "owner")}
        return SaveResult(
            request.path, f"Added {recipients.add_address(actor=actor, now=now, **given)}."
        )

    page = paginate(request, AppriseAddress.objects.select_related("person", "agency"))
    tests = queries.last_tests((each.channel, str(each.pk)) for each in page)
    rows = [(each, tests.get((each.channel, str(each.pk)))) for each in page]
    context = {"form": form, "page": page, "addresses": rows, "now": now}
    return save(request, form, act=act) or render(request, "alerts/addresses.html", context)


@require_POST
def address(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require_administrator()
    found = get_object_or_404(AppriseAddress, pk=pk)

    def act() -> SaveResult:
        if "remove" in request.POST:
            return _remove_address(actor, found, now)
        recipients.send_test(actor=actor, recipient=found.owner, channel=found.channel, now=now)
        return SaveResult(reverse("addresses"), f"A test is on its way to {found}.")

    return save_button(request, act=act, back_to=reverse("addresses"))


def remove_address(request: HttpRequest, pk: int) -> HttpResponse:
    actor, form = actor_of(request), Form(posted_or_draft(request))
    actor.require_administrator()
    found = get_object_or_404(AppriseAddress, pk=pk)
    return save(
        request, form, act=partial(_remove_address, actor, found, timezone.now())
    ) or form_page(
        request,
        form,
        title=f"Remove the address “{found}”?",
        intro=f"{found.owner} will get no more messages through this {found.service} address, and "
        "any that are waiting will not be sent. To add it again you will need its credentials.",
        button="Remove address",
    )


def _remove_address(actor: Actor, found: AppriseAddress, now: datetime) -> SaveResult:
    recipients.remove_address(actor=actor, address=found, now=now)
    return SaveResult(reverse("addresses"), f"Removed {found}.")


def outbox(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    stuck = queries.undelivered(actor).select_related("notice", "person").order_by("state", "-id")

    def act() -> SaveResult:
        pk = request.POST.get("message", "")
        channel = request.POST.get("channel", "").replace("\0", "")
        which = Q(pk=int(pk[:18])) if pk.isdecimal() else Q(channel=channel)
        tried = deliveries.retry(actor=actor, which=which, now=now)
        said = (
            f"Trying {count_noun(tried, 'message')} again." if tried else "Nothing is left to try."
        )
        return SaveResult(request.path, said)

    if request.method == "POST":
        return save_button(request, act=act, back_to=request.path)
    context = {
        "backlog": queries.backlog(actor),
        "page": history_page(request, stuck),
        "dropped": queries.dropped(actor)[:20],
        "now": now,
    }
    return render(request, "alerts/outbox.html", context)
