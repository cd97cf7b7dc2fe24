from django.urls import URLPattern, path

from facilities.web.url_patterns import HOSPITAL, REGION
from regional.reports import tallies, views

_BY_HOSPITAL = (
    ("reports/", tallies.COMPLIANCE, "reports"),
    ("reports/diversion/", tallies.DIVERSION, "diversion_hours"),
    ("reports/ed-impact/", tallies.IMPACT, "impact_hours"),
)

pages: list[URLPattern] = [
    *(
        path(place + route, views.by_hospital, {"report": report}, name=name)
        for place in (REGION, HOSPITAL)
        for route, report, name in _BY_HOSPITAL
    ),
    path(REGION + "reports/heat-map/", views.heat_map, name="heat_map"),
]
api: list[URLPattern] = []
