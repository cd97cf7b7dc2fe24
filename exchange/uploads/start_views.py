"""The page where an import starts, and the templates that it offers."""

from django.core.exceptions import RequestDataTooBig, ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from exchange.uploads.file_templates import template_sheet
from exchange.uploads.forms import FILE_TOO_LARGE, PASTE_TOO_LARGE, UploadForm
from exchange.uploads.kinds import kinds_for
from exchange.uploads.services import receive_upload, uploads_of
from facilities.access import actor_of
from facilities.models import Place
from facilities.roles import Permission
from facilities.web.downloads import Format, download
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import place_at
from facilities.web.url_patterns import place_url
from sheets.limits import MAX_BYTES
from sheets.problems import SheetError

_ENVELOPE = 10_000  # bytes of a request that are not its file


@csrf_exempt  # _handle_form checks the token, which means reading the whole request
def start(request: HttpRequest, **key: str) -> HttpResponse:
    place = place_at(request, Permission.REPORT, **key)
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > MAX_BYTES + _ENVELOPE:
        return _too_large(request, place, FILE_TOO_LARGE)
    try:
        return _handle_form(request, place)
    except RequestDataTooBig:
        return _too_large(request, place, PASTE_TOO_LARGE)


def template(request: HttpRequest, **key: str) -> HttpResponseBase:
    place = place_at(request, Permission.REPORT, **key)
    kind = kinds_for(actor_of(request), place).get(request.GET.get("kind", ""))
    if kind is None:
        return redirect(place_url("imports", place))
    format: Format = "csv" if request.GET.get("format") == "csv" else "xlsx"
    return download(template_sheet(kind, place), name=f"{place} {kind.key} template", format=format)


@csrf_protect
def _handle_form(request: HttpRequest, place: Place) -> HttpResponse:
    actor = actor_of(request)
    kinds = kinds_for(actor, place)
    initial = {"kind": request.GET.get("kind")}
    form = UploadForm(posted_or_draft(request), request.FILES or None, kinds=kinds, initial=initial)
    if request.method == "POST" and form.is_valid():
        name, data = form.sent()
        try:
            upload = receive_upload(
                actor=actor,
                place=place,
                kind=kinds[form.cleaned_data["kind"]],
                name=name,
                data=data,
                showing=form.cleaned_data["showing"],
                now=timezone.now(),
            )
        except SheetError as error:
            form.add_error("file" if form.cleaned_data["file"] else "pasted", str(error))
        except ValidationError as error:
            form.refuse(error)
        else:
            return redirect(upload)
    return _page(request, place, form)


def _too_large(request: HttpRequest, place: Place, refusal: str) -> HttpResponse:
    response = _page(request, place, UploadForm(kinds=kinds_for(actor_of(request), place)), refusal)
    response.status_code = 413
    return response


def _page(request: HttpRequest, place: Place, form: UploadForm, refusal: str = "") -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    context = {
        "place": place,
        "form": form,
        "refusal": refusal,
        "kinds": kinds_for(actor, place).values(),
        "uploads": uploads_of(actor, now).defer("survey", "result")[:20],
        "now": now,
    }
    return render(request, "exchange/uploads/start.html", context)
