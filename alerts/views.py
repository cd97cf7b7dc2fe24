from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from alerts import queries, services
from facilities.access import actor_of, person_of


@require_safe
def inbox(request: HttpRequest) -> HttpResponse:
    person = person_of(request)
    page = Paginator(queries.inbox(person), 30).get_page(request.GET.get("page"))
    # Read before they are marked, so that this one showing still sets the new ones apart.
    shown = list(page)
    services.mark_read(person=person, delivery_ids=[d.pk for d in shown], now=timezone.now())
    context = {"page": page, "deliveries": shown, "zone": actor_of(request).zone}
    return render(request, "alerts/inbox.html", context)
