"""Pages for the inbox, for acknowledging an alert, and for seeing who has acknowledged."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from alerts import queries
from alerts.review import with_waiver_reasons
from alerts.services import deliveries
from facilities.access import actor_of, person_of
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save_button
from facilities.web.pages import live_page, unique_version
from facilities.web.pagination import history_page


@require_safe
def inbox(request: HttpRequest) -> HttpResponse:
    person = person_of(request)
    page = history_page(request, queries.inbox(person), 30)
    # The rows are loaded before they are marked read, so this response still highlights new ones.
    shown = list(page)
    deliveries.mark_read(person=person, delivery_ids=[d.pk for d in shown], now=timezone.now())
    context = {"page": page, "deliveries": shown, "zone": actor_of(request).zone}
    return render(request, "alerts/inbox.html", context)


@csrf_exempt  # the signed address is the secret, and a pager's browser may keep no cookies
@login_not_required
def acknowledge(request: HttpRequest, signed: str) -> HttpResponse:
    """Show a critical alert, and acknowledge it on POST.

    A GET changes nothing, because mail scanners open every link.
    """
    awaited = queries.acknowledgment_for(signed)
    if awaited is None:
        raise Http404

    def act() -> SaveResult:
        deliveries.acknowledge(awaited=awaited, now=timezone.now())
        return SaveResult(
            request.path, f"{awaited.notice.critical_at} can see that you have read this."
        )

    if request.method == "POST":
        return save_button(request, act=act, back_to=request.path)
    return render(request, "alerts/acknowledge.html", {"awaited": awaited})


@require_safe
def critical(request: HttpRequest, code: str) -> HttpResponseBase:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.VIEW_HISTORY)
    return live_page(
        request,
        page="alerts/critical.html",
        part="alerts/_critical.html",
        version=unique_version(),
        now=timezone.now(),
        read=lambda: {
            "place": facility,
            "notices": with_waiver_reasons(queries.critical_alerts(actor, facility)[:20]),
        },
    )
