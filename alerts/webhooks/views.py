"""Pages for a place's webhooks, and for each one's log."""

from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from alerts.models import Webhook
from alerts.webhooks import queries, services
from alerts.webhooks.forms import WebhookForm
from facilities import journal
from facilities.access import actor_of
from facilities.roles import Permission
from facilities.web.forms.base import Form, SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page, paginate, place_at
from facilities.web.url_patterns import place_url


def webhooks(request: HttpRequest, **key: str) -> HttpResponse:
    place, now = place_at(request, Permission.MANAGE, **key), timezone.now()
    # This avoids `posted_or_draft`: the address may hold a key, which must not be kept as a draft.
    form = WebhookForm(request.POST if request.method == "POST" else None)
    position = journal.newest_position() if form.is_bound else None
    added: list[Webhook] = []

    def act() -> SaveResult:
        given = {"place": place, "position": position, **form.answers()}
        added.append(services.add_webhook(actor=actor_of(request), now=now, **given))
        return SaveResult(added[0].get_absolute_url(), f"Added {added[0]}, with a signing secret.")

    context = {"place": place, "form": form, "webhooks": queries.webhooks_at(place), "now": now}
    saved = save(request, form, act=act, show=lambda: _secret_page(request, added[0]))
    return saved or render(request, "alerts/webhooks.html", context)


def webhook(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(queries.managed_by(actor_of(request)), pk=pk)
    if "rotate" in request.POST:
        return _rotate(request, found)
    if request.method == "POST":
        return save_button(request, act=partial(_press, request, found), back_to=request.path)
    page = paginate(request, queries.log_of(found), size=25)
    context = {"place": found.place, "webhook": found, "page": page, "now": timezone.now()}
    return render(request, "alerts/webhook.html", context)


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(queries.managed_by(actor_of(request)), pk=pk)
    form = Form(posted_or_draft(request))
    return save(request, form, act=partial(_remove, request, found)) or form_page(
        request,
        form,
        place=found.place,
        title=f"Remove the webhook “{found}”?",
        intro=f"The system at {found.host} will get no more changes, and the webhook’s secret and "
        "log will be erased. This cannot be undone. To stop it for a while, pause it instead.",
        button="Remove webhook",
    )


def _remove(request: HttpRequest, found: Webhook) -> SaveResult:
    services.remove_webhook(actor=actor_of(request), webhook=found, now=timezone.now())
    return SaveResult(place_url("webhooks", found.place), f"Removed {found}.")


def _rotate(request: HttpRequest, found: Webhook) -> HttpResponse:
    actor, form, seen = actor_of(request), Form(request.POST), request.POST["rotate"]

    def act() -> SaveResult:
        services.rotate_secret(actor=actor, webhook=found, seen=seen, now=timezone.now())
        found.refresh_from_db()
        return SaveResult(request.path, f"Replaced the secret of {found}.")

    if saved := save(request, form, act=act, show=lambda: _secret_page(request, found)):
        return saved
    for error in form.non_field_errors():
        messages.error(request, str(error))
    return redirect(found)


def _press(request: HttpRequest, found: Webhook) -> SaveResult:
    actor, now, asked = actor_of(request), timezone.now(), request.POST
    if "remove" in asked:
        return _remove(request, found)
    if "pause" in asked:
        services.pause(actor=actor, webhook=found, because=f"Paused by {actor.person}.", now=now)
        return SaveResult(request.path, f"Paused {found}.")
    if "resume" in asked:
        services.resume(actor=actor, webhook=found, now=now)
        return SaveResult(request.path, f"Resumed {found}. It will get the changes that it missed.")
    if "retry" in asked:
        services.retry(actor=actor, webhook=found, now=now)
        return SaveResult(request.path, "Trying again. Reload to see how it went.")
    if "test" in asked:
        services.send_test(actor=actor, webhook=found, now=now)
        return SaveResult(request.path, "A test is on its way. Reload to see how it went.")
    raise ValidationError("Nothing was done. Press one of the buttons below.")


def _secret_page(request: HttpRequest, found: Webhook) -> HttpResponse:
    return render(request, "alerts/webhook_secret.html", {"place": found.place, "webhook": found})
