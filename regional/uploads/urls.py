from django.urls import URLPattern, path

from facilities.addresses import HOSPITAL, REGION
from regional.uploads import starting, views

pages = [
    path(f"{place}import/{route}", view, name=name)
    for place in (REGION, HOSPITAL)
    for route, view, name in (
        ("", starting.start, "imports"),
        ("template/", starting.template, "import_template"),
        ("<slug:key>/", views.show, "upload"),
        ("<slug:key>/columns/", views.columns, "upload_columns"),
        ("<slug:key>/apply/", views.apply, "apply_upload"),
        ("<slug:key>/discard/", views.discard, "discard_upload"),
        ("<slug:key>/problems/", views.problems, "upload_problems"),
    )
]
api: list[URLPattern] = []
