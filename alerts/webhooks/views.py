"""A place's webhooks, and each one's log."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from alerts.models import Webhook
from alerts.webhooks import queries, services
from alerts.webhooks.forms import WebhookForm
from facilities.access import actor_of
from facilities.addresses import place_url
from facilities.roles import Permission
from facilities.views.pages import page_of, place_at, refusal_shown


def webhooks(request: HttpRequest, **key: str) -> HttpResponse:
    place, now = place_at(request, Permission.MANAGE, **key), timezone.now()
    form = WebhookForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            # Not through save(): the secret is shown in this answer alone.
            added = services.add_webhook(
                actor=actor_of(request), place=place, now=now, **form.answers()
            )
        except ValidationError as error:
            form.refuse(error)
        else:
            return _secret_page(request, added)
    context = {"place": place, "form": form, "webhooks": queries.webhooks_at(place), "now": now}
    return render(request, "alerts/webhooks.html", context)


def webhook(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(queries.managed_by(actor_of(request)), pk=pk)
    if request.method == "POST":
        with refusal_shown(request):
            return _act(request, found)
        return redirect(found)
    page = page_of(request, queries.log_of(found), size=25)
    context = {"place": found.place, "webhook": found, "page": page, "now": timezone.now()}
    return render(request, "alerts/webhook.html", context)


def _act(request: HttpRequest, found: Webhook) -> HttpResponse:
    actor, now, asked = actor_of(request), timezone.now(), request.POST
    if "rotate" in asked:
        rotated = services.rotate_secret(actor=actor, webhook=found, seen=asked["rotate"], now=now)
        return _secret_page(request, rotated)
    if "remove" in asked:
        services.remove_webhook(actor=actor, webhook=found, now=now)
        messages.success(request, f"Removed {found}.")
        return redirect(place_url("webhooks", found.place))
    if "pause" in asked:
        services.pause(actor=actor, webhook=found, because=f"Paused by {actor.person}.", now=now)
        messages.success(request, f"Paused {found}.")
    elif "resume" in asked:
        services.resume(actor=actor, webhook=found, now=now)
        messages.success(request, f"Resumed {found}. It will get the changes that it missed.")
    elif "retry" in asked:
        services.retry(actor=actor, webhook=found, now=now)
        messages.success(request, "Trying again. Reload to see how it went.")
    elif "test" in asked:
        services.send_test(actor=actor, webhook=found, now=now)
        messages.success(request, "A test is on its way. Reload to see how it went.")
    return redirect(found)


def _secret_page(request: HttpRequest, found: Webhook) -> HttpResponse:
    return render(request, "alerts/webhook_secret.html", {"place": found.place, "webhook": found})
