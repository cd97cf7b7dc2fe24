"""A route for each download, format and kind of place."""

from collections.abc import Iterator

from django.http import StreamingHttpResponse
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request

from exchange.exports.catalog import EXPORTS
from facilities.models import Facility, Place
from facilities.web.api.views import ApiView
from facilities.web.download_filters import DownloadRequest
from facilities.web.downloads import MEDIA_TYPES, Format, download
from facilities.web.url_patterns import API_FACILITY, REGION
from hospital.instruments.base import Export


def routes() -> Iterator[URLPattern]:
    for export in EXPORTS:
        for kind in export.places:
            for format in MEDIA_TYPES:
                name = f"{export.key}.{format}"
                start = API_FACILITY if kind is Facility else REGION
                yield path(start + name, _view(export, kind, format).as_view(), name=name)


def _view(export: Export, kind: type[Place], format: Format) -> type[ApiView]:
    class Download(ApiView):
        pagination_class = None
        filter_backends = ()
        query_names = tuple(export.filters().fields)

        @extend_schema(
            operation_id=f"{kind.__name__.lower()}_{export.key.replace('-', '_')}_{format}",
            tags=["Exports"],
            description=f"{export.label}: {export.holds[0].lower()}{export.holds[1:]}.",
            parameters=[export.filters] if query_names else [],
            responses={(200, MEDIA_TYPES[format]): OpenApiResponse(OpenApiTypes.BINARY, "A file.")},
        )
        def get(self, request: Request, code: str = "", slug: str = "") -> StreamingHttpResponse:
            actor, needs = self.actor, export.permission
            place = actor.facility(code, needs) if code else actor.region(slug, needs)
            filters = export.filters(data=request.query_params)
            filters.is_valid(raise_exception=True)
            asked = DownloadRequest(actor, place, timezone.now(), **filters.validated_data)
            name = f"{code or slug[:60]} {export.key} {_extent(asked, export)}"
            return download(*export.sheets(asked), name=name, format=format)

    return Download


def _extent(asked: DownloadRequest, export: Export) -> str:
    """Return the part of a file's name that gives its dates or filters.

    A CSV file has nowhere else to say what it leaves out.
    """
    now = asked.now.astimezone(asked.place.zone)
    if not export.dated:
        return f"{now:%Y-%m-%d %H%M} {asked.show} {'search' if asked.q else ''}"
    return f"{asked.date_from or ''} to {asked.date_to or now.date()}"
