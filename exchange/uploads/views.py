"""An upload's own pages: its columns, its progress, its preview and its result."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from exchange.uploads import services
from exchange.uploads.forms import ApplyForm, ColumnsForm
from exchange.uploads.jobs import large_upload_is_running, process_if_small
from exchange.uploads.kinds import kinds_at
from exchange.uploads.models import Upload
from exchange.uploads.results import problems_of
from facilities.access import actor_of
from facilities.roles import Permission
from facilities.web.downloads import download
from facilities.web.forms.background import mark_saved
from facilities.web.forms.base import SaveResult, save, save_button
from facilities.web.forms.idempotency import KEY_FIELD, receipt_for
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import place_at
from facilities.web.url_patterns import place_url
from sheets.writing import Column, Sheet

UNCLAIMED_AFTER = timedelta(seconds=15)
GONE = "That upload is no longer here. Uploads are kept for a day."
Step = Upload.Step


def _with_own_upload(
    view: Callable[[HttpRequest, Upload], HttpResponseBase],
) -> Callable[..., HttpResponseBase]:
    """Decorate a view so that it gets the requester's own upload from the URL.

    Someone else's upload gets the same response as one that has expired.
    """

    @wraps(view)
    def find(request: HttpRequest, key: str, **at: str) -> HttpResponseBase:
        actor, place = actor_of(request), place_at(request, Permission.REPORT, **at)
        upload = services.uploads_of(actor, timezone.now()).filter(key=key).first()
        if upload and upload.place == place:
            actor.require(kinds_at(place)[upload.kind].permission, place)
            return view(request, upload)
        if "HX-Request" in request.headers:
            return HttpResponseClientRefresh()
        if request.method == "POST":  # a second press of Discard gets the first one's answer
            return save_button(request, act=_refuse_as_gone, back_to=place_url("imports", place))
        messages.warning(request, GONE)
        return redirect(place_url("imports", place))

    return find


@_with_own_upload
def show(request: HttpRequest, upload: Upload) -> HttpResponse:
    if upload.is_small and upload.step in Upload.WORKING:
        process_if_small(upload)  # its own request may have died, and there may be no worker
        upload.refresh_from_db()
    working, polled = upload.step in Upload.WORKING, "HX-Request" in request.headers
    if polled and not working:
        return HttpResponseClientRefresh()
    if working:
        page = "_progress" if polled else "working"
        return _page(request, upload, page, delay=_delay(upload, timezone.now()))
    if upload.step == Step.COLUMNS:
        return redirect(f"{upload.get_absolute_url()}columns/")
    return _page(request, upload, "preview" if upload.step == Step.PREVIEW else "result")


@_with_own_upload
def columns(request: HttpRequest, upload: Upload) -> HttpResponse:
    is_repeat = receipt_for(request, request.path, request.POST.get(KEY_FIELD, ""))
    if upload.step not in (Step.COLUMNS, Step.PREVIEW) and not is_repeat:
        return redirect(upload)
    form = ColumnsForm(
        posted_or_draft(request), upload=upload, kind=kinds_at(upload.place)[upload.kind]
    )
    form.is_valid()
    if request.method == "POST" and (form.reads_differently() or not form.rows()):
        # Outside a transaction, since a workbook takes a while to open. A repeat does no harm.
        services.reinspect_upload(upload=upload, **form.reading())
        mark_saved(request)
        return redirect(request.path)

    def act() -> SaveResult:
        services.confirm_columns(
            upload=upload, mapping=form.mapping(), answers=form.answers(), now=timezone.now()
        )
        return SaveResult(upload.get_absolute_url(), "")

    if response := save(request, form, act=act):
        _reload_and_process(upload)
    return response or _page(request, upload, "columns", form=form)


@require_POST
@_with_own_upload
def apply(request: HttpRequest, upload: Upload) -> HttpResponse:
    form, page = ApplyForm(request.POST), upload.get_absolute_url()

    def act() -> SaveResult:
        now = timezone.now()
        begun = form.is_valid() and services.apply(upload=upload, now=now, **form.cleaned_data)
        if not begun and Upload.objects.filter(pk=upload.pk, step=Step.PREVIEW).exists():
            raise ValidationError("Nothing was imported: the preview has changed. Look it over.")
        return SaveResult(page, "")

    response = save_button(request, act=act, back_to=page)
    _reload_and_process(upload)
    return response


@require_POST
@_with_own_upload
def discard(request: HttpRequest, upload: Upload) -> HttpResponse:
    def act() -> SaveResult:
        services.discard(upload=upload)
        return SaveResult(place_url("imports", upload.place), f"Discarded “{upload}”.")

    return save_button(request, act=act, back_to=upload.get_absolute_url())


@_with_own_upload
def problems(request: HttpRequest, upload: Upload) -> HttpResponseBase:
    headings = [Column("Row"), Column("Column"), Column("Problem"), Column("Value")]
    sheet = Sheet("Problems", headings, problems_of(upload))
    return download(sheet, name=f"{upload.name.rsplit('.', 1)[0]} problems", format="csv")


def _reload_and_process(upload: Upload) -> None:
    if standing := Upload.objects.filter(pk=upload.pk).first():
        process_if_small(standing)


def _refuse_as_gone() -> SaveResult:
    raise ValidationError(GONE)


def _delay(upload: Upload, now: datetime) -> str:
    """Return a code for why an upload is not progressing, or "" if it is."""
    if upload.leased_until:
        return "silent" if upload.leased_until <= now else ""
    if large_upload_is_running(now):
        return "behind"
    return "unclaimed" if upload.queued_at and now - upload.queued_at > UNCLAIMED_AFTER else ""


def _page(request: HttpRequest, upload: Upload, name: str, **context: Any) -> HttpResponse:
    context |= {
        "place": upload.place,
        "upload": upload,
        "kind": kinds_at(upload.place)[upload.kind],
        "result": upload.result,
    }
    return render(request, f"exchange/uploads/{name}.html", context)
