from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def single_sign_on() -> str:
    """The provider's name, if there is one."""
    return settings.SSO_PROVIDER.name if settings.SSO_PROVIDER else ""
