from django import template
from django.conf import settings
from django.http import HttpRequest

from facilities.logins import middleware

register = template.Library()


@register.simple_tag
def single_sign_on() -> str:
    """The provider's name, if there is one."""
    return settings.SSO_PROVIDER.name if settings.SSO_PROVIDER else ""


@register.filter
def is_let_in(request: object) -> bool:
    """Some error pages are drawn with no request."""
    return (
        isinstance(request, HttpRequest)
        and hasattr(request, "user")
        and middleware.is_fully_authenticated(request)
    )
