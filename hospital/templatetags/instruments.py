"""Tags with which a table of hospitals finds the instruments' columns."""

from django import template

from hospital.instruments.base import Heading
from hospital.instruments.registry import INSTRUMENTS

register = template.Library()


@register.simple_tag
def board_headings(full: bool) -> list[Heading]:
    return [heading for each in INSTRUMENTS for heading in each.board_headings(full=full)]


@register.simple_tag
def cells_templates() -> list[str]:
    return [each.cells_template for each in INSTRUMENTS if each.cells_template]


@register.simple_tag
def totals_templates() -> list[str]:
    return [each.totals_template for each in INSTRUMENTS if each.totals_template]
