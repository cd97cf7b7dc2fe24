"""The find-a-bed page."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from edimpact.queries import disasters_for
from facilities.access import actor_of
from facilities.queries import active_facilities_in, ancestors
from facilities.roles import Permission
from facilities.web.etags import facilities_version
from facilities.web.pages import live_page, paginate
from incidents.find_bed.forms import QuestionForm
from incidents.find_bed.live_search import Either, search
from incidents.find_bed.rules import ranking
from incidents.find_bed.search import BedSearchResult

PAGE = "incidents/find_bed/find.html"
# How many rows of each list are shown beside the others. A list shown alone is paginated.
LISTS = {"offered": 10, "call_to_confirm": 10, "left_out": 25}
ROWS = 100


@require_safe
def find_bed(request: HttpRequest, slug: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.VIEW_STATUS)
    facilities, disasters = active_facilities_in(actor, region), disasters_for(actor, region)
    form = QuestionForm(request.GET, actor, region)
    context = {"place": region, "form": form, "disasters": disasters, "filters": True}
    if "HX-Request" not in request.headers:
        form.offer_starts()
        if not form.is_valid():
            # Not live: a refresh would send the form without the choice that it could not show.
            return render(request, PAGE, context | {"now": now})
    question = form.question() if form.is_valid() else None

    def read() -> dict[str, Any]:
        if question is None:
            return context
        answer, changes_at = search(facilities, question, now, partial(_shown, request))
        return {
            **context,
            **_lists(request, answer),
            "answer": answer,
            "question": question,
            "ranking": ranking,
            "wider": ancestors(actor, region)[-1:],
            "changes_at": changes_at,
        }

    start = question.start.stamp if question and question.start else None
    also = request.get_full_path(), start, [disaster.pk for disaster in disasters]
    return live_page(
        request,
        page=PAGE,
        part="incidents/find_bed/_answer.html",
        version=facilities_version(facilities, actor, *also),
        now=now,
        read=read,
    )


def _shown(request: HttpRequest, answer: BedSearchResult[Either]) -> Iterator[Either]:
    lists = _lists(request, answer)
    for name in LISTS:
        yield from lists.get(name, ())
    yield from (share.candidate for share in answer.split)


def _lists(request: HttpRequest, answer: BedSearchResult[Either]) -> dict[str, Any]:
    show = request.GET.get("show", "")
    if show in LISTS:
        page = paginate(request, getattr(answer, show), ROWS)
        return {"show": show, "page": page, show: page, "before": page.start_index() - 1}
    return {"before": 0, **{name: getattr(answer, name)[:most] for name, most in LISTS.items()}}
