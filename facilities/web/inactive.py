"""The page that stands in for a reporting form while its hospital is inactive."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from facilities.models import Facility


def inactive_page(request: HttpRequest, facility: Facility) -> HttpResponse | None:
    """Return None if the form should be shown. One that was sent comes back with its refusal."""
    if facility.active or request.method == "POST":
        return None
    return render(request, "forms/inactive.html", {"place": facility})
