"""The server's side of saving in the background, which `static/saving.js` does for every form."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse, QueryDict
from django.views.decorators.http import require_safe

from facilities.web.forms import idempotency
from facilities.web.forms.idempotency import KEY_FIELD, StoredResponse

# On a request it asks for a background save. On an answer it says whether the form was saved,
# which also tells this site's answer from that of a proxy or a guest network.
HEADER = "Background-Save"
IN_PLACE = "in-place"
SAVED, UNSAVED = "saved", "unsaved"
_SAVED_MARK = "form_was_saved"

Handler = Callable[[HttpRequest], HttpResponse]


def is_background_save(request: HttpRequest) -> bool:
    return request.method == "POST" and HEADER in request.headers


def mark_saved(request: HttpRequest) -> None:
    vars(request)[_SAVED_MARK] = True


def redirect_after(request: HttpRequest, answer: StoredResponse) -> HttpResponse:
    mark_saved(request)
    messages.success(request, answer.words)
    return HttpResponseRedirect(answer.then)


def background_save_middleware(get_response: Handler) -> Handler:
    """Return middleware that turns a background save's redirect into JSON for the script.

    The browser would otherwise follow the redirect and use up its messages.
    """

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.method == "POST" and response.status_code == 404:
            response = _repeat_of_a_removal(request) or response
        if not is_background_save(request):
            return response
        if isinstance(response, HttpResponseRedirect):
            stays = request.headers[HEADER] == IN_PLACE
            said = [str(message) for message in messages.get_messages(request)] if stays else []
            response = JsonResponse({"then": response.url, "said": " ".join(said)})
        response[HEADER] = SAVED if _SAVED_MARK in vars(request) else UNSAVED
        return response

    return respond


@require_safe
def was_saved(request: HttpRequest) -> HttpResponse:
    """Tell the browser whether a form was saved, when the answer to that save was lost."""
    path, key = request.GET.get("path", ""), request.GET.get("key", "")
    button = idempotency.button_key(QueryDict(request.GET.get("button", "")))
    receipts = (idempotency.receipt_for(request, path, each) for each in (key, button))
    receipt = next(filter(None, receipts), None)
    if receipt is None:
        return JsonResponse({"saved": False})
    return JsonResponse({"saved": True, "said": idempotency.stored_response(receipt).message})


def _repeat_of_a_removal(request: HttpRequest) -> HttpResponse | None:
    """Answer a repeated deletion as the first was answered, in place of its 404."""
    if request.content_type != "application/x-www-form-urlencoded":
        return None
    for key in (request.POST.get(KEY_FIELD, ""), idempotency.button_key(request.POST)):
        receipt = idempotency.receipt_for(request, request.path, key)
        if receipt and idempotency.has_same_data(request, receipt):
            return redirect_after(request, idempotency.stored_response(receipt))
    return None
