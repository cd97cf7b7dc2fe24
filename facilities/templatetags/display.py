"""Filters that every template has."""

from typing import Any

from django import template

from facilities import wording
from facilities.access import actor_of
from facilities.models import Place
from facilities.roles import Permission

register = template.Library()
register.filter(wording.age)
register.filter(wording.clock)
register.filter(wording.counted)
register.filter(wording.day)
register.filter(wording.day_and_clock)


@register.filter
def thousands(number: int) -> str:
    return f"{number:,}"


@register.simple_tag(takes_context=True)
def permissions(context: Any, place: Place) -> dict[str, bool]:
    """What the reader may do at a place: {% permissions facility as may %} {% if may.report %}"""
    actor = actor_of(context.request)
    return {permission.name.lower(): actor.may(permission, place) for permission in Permission}
