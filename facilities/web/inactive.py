"""The page that stands in for a reporting form while its hospital is inactive."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from facilities.models import Facility


def inactive_page(request: HttpRequest, facility: Facility) -> HttpResponse | None:
    """Return the page for an inactive hospital, or None if the form should be shown.

    A POST also gets None, so that the form comes back with its error.
    """
    if facility.active or request.method == "POST":
        return None
    return render(request, "forms/inactive.html", {"place": facility})
