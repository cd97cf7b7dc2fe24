"""Reading a live board in a test."""

from facilities.models import Facility


def listed(page):
    """Return the facilities on a page of the board or the EMS view, in its order."""
    return [Facility.objects.get(pk=each.facility_id) for each in page.context["page"]]


def names(page):
    return [facility.name for facility in listed(page)]
