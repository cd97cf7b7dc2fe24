from django.urls import URLPattern, path

from exchange.uploads import start_views, views
from facilities.web.url_patterns import HOSPITAL, REGION

pages = [
    path(f"{place}import/{route}", view, name=name)
    for place in (REGION, HOSPITAL)
    for route, view, name in (
        ("", start_views.start, "imports"),
        ("template/", start_views.template, "import_template"),
        ("<slug:key>/", views.show, "upload"),
        ("<slug:key>/columns/", views.columns, "upload_columns"),
        ("<slug:key>/apply/", views.apply, "apply_upload"),
        ("<slug:key>/discard/", views.discard, "discard_upload"),
        ("<slug:key>/problems/", views.problems, "upload_problems"),
    )
]
api: list[URLPattern] = []
