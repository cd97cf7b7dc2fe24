"""Links that depend on where the reader came from."""

from urllib.parse import urlsplit

from django import template
from django.utils.http import url_has_allowed_host_and_scheme

register = template.Library()


@register.simple_tag(takes_context=True)
def previous_page(context: template.RequestContext) -> str:
    """Return the page of this site that led here, or else the place's page, or else the start."""
    request, place = context.request, context.get("place")
    source = request.headers.get("Referer", "")
    if url_has_allowed_host_and_scheme(source, request.get_host()):
        page = urlsplit(source)._replace(scheme="", netloc="")
        # A login page would lead straight back here, and two slashes to another site.
        if page.path != request.path and not page.path.startswith(("/accounts/", "//", "/\\")):
            return page.geturl()
    return place.get_absolute_url() if place else "/"
