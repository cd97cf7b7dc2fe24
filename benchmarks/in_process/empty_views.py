"""Authenticated views that do nothing, as a URLconf that also has the product's routes."""

from django.http import HttpRequest, HttpResponse
from django.urls import path, resolve
from rest_framework.request import Request
from rest_framework.response import Response

from benchmarks import country
from surgeboard import urls

EMPTY_PAGE, EMPTY_ROUTE = "/empty/", "/api/v1/empty/"

# The base class of the product's routes is in a different module in each version.
_status_view = vars(resolve(country.status_path(country.NATION), urls.__name__).func)["cls"]
[_api_view] = [base for base in _status_view.__mro__ if base.__name__ == "ApiView"]


def empty_page(request: HttpRequest) -> HttpResponse:
    """A 304 is spared the check for two-step login, so its baseline must be one too."""
    return HttpResponse(status=304 if "If-None-Match" in request.headers else 200)


class EmptyRoute(_api_view):  # type: ignore[misc,valid-type]
    pagination_class = None

    def get(self, request: Request) -> Response:
        return Response()


# They come first, so that no baseline is slowed by the search for its route.
urlpatterns = [
    path(EMPTY_PAGE[1:], empty_page),
    path(EMPTY_ROUTE[1:], EmptyRoute.as_view()),
    *urls.urlpatterns,
]
