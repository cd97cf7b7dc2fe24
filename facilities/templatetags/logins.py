"""Template tags and filters about the reader's login."""

from django import template
from django.conf import settings
from django.http import HttpRequest

from facilities.logins import middleware

register = template.Library()


@register.simple_tag
def single_sign_on() -> str:
    """Return the single sign-on provider's name, or "" if there is none."""
    return settings.SSO_PROVIDER.name if settings.SSO_PROVIDER else ""


@register.filter
def is_let_in(request: object) -> bool:
    """Return whether the reader is fully logged in. Some error pages render with no request."""
    return (
        isinstance(request, HttpRequest)
        and hasattr(request, "user")
        and middleware.is_fully_authenticated(request)
    )
