"""The reports by hospital, and the heat map."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.http import require_safe

from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.pages import page_of, place_at
from regional.reports import exports, heat, histories, tallies
from regional.reports.base_views import Asking
from regional.reports.forms import DatesForm, HeatMapForm, HospitalsForm
from regional.reports.lines import hours, line
from regional.reports.rules.dates import Dates
from regional.reports.rules.diversions import OPEN
from regional.reports.rules.spells import UNKNOWN
from regional.reports.tallies import Report

HEAT_DAYS = 14  # across one table


@require_safe
def by_hospital(request: HttpRequest, report: Report, **key: str) -> HttpResponseBase:
    place, measure = place_at(request, Permission.VIEW_HISTORY, **key), report.measure
    alone = isinstance(place, Facility)
    asking = Asking.of(request, place, measure.title, DatesForm if alone else HospitalsForm)
    if not asking.form.is_valid():
        return asking.refusal()
    hospitals, dates, now = asking.hospitals, asking.form.dates, asking.now
    if asking.format:
        sheet = exports.tally_sheet(report, list(hospitals), dates, asking.about, now)
        return asking.file(sheet, report.key)

    page = page_of(request, hospitals)
    whole = page.paginator.count * dates.days <= report.at_once
    found = shown = report.tallies(list(hospitals if whole else page), dates, now)
    if whole:
        page = page_of(request, sorted(found, key=lambda tally: measure.rank(tally.amounts)))
        shown = list(page)
    stretches = tallies.over_time(found, dates)
    return asking.page(
        "regional/reports/by_hospital.html",
        measure=measure,
        page=page,
        whole=whole,
        most_days=report.at_once // max(page.paginator.count, 1),
        counted=sum(any(tally.amounts.values()) for tally in found),
        total=line(measure, tallies.total(found)),
        rows=[(tally.hospital, line(measure, tally.amounts)) for tally in shown],
        stretches=[(stretch, line(measure, amounts)) for stretch, amounts in stretches],
        charts=[tallies.chart(measure, stretches, dates)],
        diversions=_diversions(place, dates, now)
        if isinstance(place, Facility) and report is tallies.DIVERSION
        else [],
    )


def _diversions(hospital: Facility, dates: Dates, now: datetime) -> list[tuple[Any, ...]]:
    measure = tallies.DIVERSION.measure
    labels = {part.key: part.label for part in measure.parts}
    [spells] = histories.ems_spells([hospital], dates, now)
    return [
        (spell, labels[spell.kind], hours(spell.seconds))
        for spell in spells
        if spell.kind not in (OPEN, UNKNOWN)
    ]


@require_safe
def heat_map(request: HttpRequest, slug: str) -> HttpResponseBase:
    region = place_at(request, Permission.VIEW_HISTORY, slug=slug)
    asking = Asking.of(request, region, "Heat map", HeatMapForm)
    if not asking.form.is_valid():
        return asking.refusal()
    dates, now = asking.form.dates, asking.now
    shown = asking.form.cleaned_data["show"] or heat.INDICATOR
    what = f"{heat.SHOWN[shown]}, {'from 1 to 4' if shown == heat.INDICATOR else 'in percent'}"
    if asking.format:
        hospitals = list(asking.hospitals)
        if asking.format == "csv":
            sheet = exports.heat_list(hospitals, dates, shown, now)
        else:
            sheet = exports.heat_grid(hospitals, dates, shown, [*asking.about, what], now)
        return asking.file(sheet, f"heat-map {shown}")

    page = page_of(request, asking.hospitals)
    rows = list(heat.rows(list(page), dates, shown, now))
    blocks = []
    for number, block in enumerate(dates.split(HEAT_DAYS)):
        columns = slice(2 * HEAT_DAYS * number, 2 * HEAT_DAYS * (number + 1))
        days = [each.first for each in block.split(1)]
        blocks.append((block, days, [(each, squares[columns]) for each, squares in rows]))
    return asking.page(
        "regional/reports/heat_map.html", page=page, blocks=blocks, what=what, key=heat.KEY
    )
