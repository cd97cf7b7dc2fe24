from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from facilities.access import actor_of
from facilities.addresses import place_url
from facilities.forms.base import Form
from facilities.login import typed
from facilities.models import Facility
from facilities.roles import Permission
from facilities.views.pages import place_at
from regional.displays import add_display, keeper_of, revoke_display
from regional.models import Display


class DisplayForm(Form):
    name = forms.CharField(label="Where the screen is", max_length=100)


def links(request: HttpRequest, **key: str) -> HttpResponse:
    actor, place = actor_of(request), place_at(request, Permission.VIEW_STATUS, **key)
    actor.require(keeper_of(place), place)
    form, link = DisplayForm(typed(request)), ""
    if request.method == "POST" and form.is_valid():
        try:
            # Not through save(), whose receipt would keep the link in the clear.
            link = add_display(actor=actor, place=place, now=timezone.now(), **form.answers())
        except ValidationError as error:
            form.refuse(error)
    here = Q(facility=place) if isinstance(place, Facility) else Q(region__in=place.branch())
    working = Display.objects.filter(here, revoked_at=None)
    context = {
        "place": place,
        "form": form,
        "link": link,
        "displays": working.select_related("region", "facility").order_by("id"),
    }
    return render(request, "regional/displays.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    in_view = Q(region__in=actor.regions()) | Q(facility__in=actor.facilities())
    display = get_object_or_404(Display, in_view, pk=pk)
    revoke_display(actor=actor, display=display, now=timezone.now())
    messages.success(request, f"Revoked the link “{display}”.")
    return redirect(place_url("displays", display.place))
