"""A region's agencies, and the administrator's Apprise addresses and outbox."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from alerts import queries
from alerts.forms import AddressForm, AgencyForm
from alerts.models import EMAIL, Agency, AppriseAddress
from alerts.services import answers, recipients
from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.roles import Permission
from facilities.views.pages import page_of, refusal_shown
from facilities.wording import counted


def agencies(request: HttpRequest, slug: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.MANAGE)
    form = AgencyForm(typed(request))

    def act() -> Saved:
        added = recipients.add_agency(actor=actor, region=region, now=now, **form.answers())
        return Saved(request.path, f"Added {added}.")

    listed = list(queries.agencies_over(region))
    tests = queries.last_tests((EMAIL, agency.email) for agency in listed)
    rows = [(agency, tests.get((EMAIL, agency.email))) for agency in listed]
    context = {"place": region, "form": form, "agencies": rows, "now": now}
    return save(request, form, act=act) or render(request, "alerts/agencies.html", context)


@require_POST
def agency(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    found = get_object_or_404(Agency, pk=pk, active=True, region__in=actor.regions())
    with refusal_shown(request):
        if "remove" in request.POST:
            recipients.remove_agency(actor=actor, agency=found, now=now)
            messages.success(request, f"Removed {found}.")
        elif "dispatches" in request.POST:
            dispatches = request.POST["dispatches"] == "yes"
            recipients.mark_dispatching(actor=actor, agency=found, dispatches=dispatches, now=now)
            messages.success(
                request, f"{found} is {'' if dispatches else 'not '}told of surge levels."
            )
        else:
            recipients.send_test(actor=actor, recipient=found, channel=EMAIL, now=now)
            messages.success(request, f"A test is on its way to {found}.")
    return redirect("agencies", found.region.slug)


def addresses(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require_administrator()
    # Not typed(): the address holds credentials, which must not be kept as a draft.
    form = AddressForm(request.POST if request.method == "POST" else None)

    def act() -> Saved:
        given = {name: form.cleaned_data[name] for name in ("name", "url", "owner")}
        return Saved(
            request.path, f"Added {recipients.add_address(actor=actor, now=now, **given)}."
        )

    page = page_of(request, AppriseAddress.objects.select_related("person", "agency"))
    tests = queries.last_tests((each.channel, str(each.pk)) for each in page)
    rows = [(each, tests.get((each.channel, str(each.pk)))) for each in page]
    context = {"form": form, "page": page, "addresses": rows, "now": now}
    return save(request, form, act=act) or render(request, "alerts/addresses.html", context)


@require_POST
def address(request: HttpRequest, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    actor.require_administrator()
    found = get_object_or_404(AppriseAddress, pk=pk)
    with refusal_shown(request):
        if "remove" in request.POST:
            recipients.remove_address(actor=actor, address=found, now=now)
            messages.success(request, f"Removed {found}.")
        elif owner := found.person or found.agency:
            recipients.send_test(actor=actor, recipient=owner, channel=found.channel, now=now)
            messages.success(request, f"A test is on its way to {found}.")
    return redirect("addresses")


def outbox(request: HttpRequest) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    stuck = queries.undelivered(actor).select_related("notice", "person").order_by("state", "-id")
    if request.method == "POST":
        pk = request.POST.get("message", "")
        channel = request.POST.get("channel", "").replace("\0", "")
        which = Q(pk=int(pk[:18])) if pk.isdecimal() else Q(channel=channel)
        tried = answers.retry(actor=actor, which=which, now=now)
        messages.success(request, f"Trying {counted(tried, 'message')} again.")
        return redirect("outbox")
    context = {"backlog": queries.backlog(actor), "page": page_of(request, stuck), "now": now}
    return render(request, "alerts/outbox.html", context)
