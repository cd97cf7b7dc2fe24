from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from facilities.access import actor_of
from facilities.forms.base import Form
from facilities.login import typed
from facilities.roles import Permission
from regional.displays import add_display, revoke_display
from regional.models import Display


class DisplayForm(Form):
    name = forms.CharField(label="Where the screen is", max_length=100)


def links(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.MANAGE)
    form, link = DisplayForm(typed(request)), ""
    if request.method == "POST" and form.is_valid():
        try:
            # Not through save(), whose receipt would keep the link in the clear.
            link = add_display(actor=actor, region=region, now=timezone.now(), **form.answers())
        except ValidationError as error:
            form.refuse(error)
    working = Display.objects.filter(region__in=region.branch(), revoked_at=None)
    context = {
        "place": region,
        "form": form,
        "link": link,
        "displays": working.select_related("region").order_by("id"),
    }
    return render(request, "regional/displays.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    display = get_object_or_404(Display, pk=pk, region__in=actor.regions())
    revoke_display(actor=actor, display=display, now=timezone.now())
    messages.success(request, f"Revoked the link “{display}”.")
    return redirect("displays", display.region.slug)
