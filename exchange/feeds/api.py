"""API views for the EDXL-HAVE and US SAFR feeds."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db.models import Max, Min, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import APIException
from rest_framework.request import Request

from bscet.queries import house_of
from edimpact.models import InternalDisaster
from exchange.feeds.capacity import known_counts
from exchange.feeds.have import have_document
from exchange.feeds.safr import safr_bundle
from facilities.models import ActiveSpan, Facility
from facilities.queries import active_facilities_in
from facilities.roles import Permission
from facilities.web.api.encoding import encode
from facilities.web.api.schema import ProblemSerializer
from facilities.web.api.views import ApiView
from facilities.web.etags import conditional_response, facilities_version
from hospital.status import as_queryset, next_change, statuses
from surge.queries import status_of

XML = ("application/xml", "text/xml")
FHIR = ("application/fhir+json", "application/json")
_HAVE: dict[Any, Any] = {(200, *XML): OpenApiTypes.STR, 304: None}


class NothingToSend(APIException):
    """A feed has no data, and its standard does not allow an empty document."""

    status_code = 409


class Feed(ApiView):
    pagination_class = None

    def answer(self, content: bytes, media_types: Sequence[str]) -> HttpResponse:
        chosen = self.request.get_preferred_type(media_types) or media_types[0]
        return HttpResponse(content, content_type=f"{chosen}; charset=utf-8")

    def have(self, facilities: QuerySet[Facility]) -> HttpResponseBase:
        now = timezone.now()

        def build() -> tuple[HttpResponseBase, datetime]:
            found = statuses(facilities, now)
            if not found:
                raise NothingToSend("The region has no active facility that you may see.")
            spans = ActiveSpan.objects.filter(facility__in=facilities.values("pk"))
            listed = dict(spans.values_list("facility").annotate(Min("began_at")))
            disasters = InternalDisaster.objects.filter(facility__in=facilities.values("pk"))
            reopened = dict(disasters.values_list("facility").annotate(Max("ended_at")))
            return self.answer(have_document(found, listed, reopened), XML), next_change(found, now)

        version = facilities_version(facilities, self.actor)
        return conditional_response(self.request, version=version, now=now, build=build)


@extend_schema(tags=["Feeds"])
class RegionHave(Feed):
    @extend_schema(responses={**_HAVE, 409: ProblemSerializer})
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Every active facility in a region and below it, as EDXL-HAVE 1.0.

        Honors If-None-Match. A region with no active facility gets 409.
        """
        return self.have(
            active_facilities_in(self.actor, self.actor.region(slug, Permission.VIEW_STATUS))
        )


@extend_schema(tags=["Feeds"])
class FacilityHave(Feed):
    @extend_schema(responses=_HAVE)
    def get(self, request: Request, code: str) -> HttpResponseBase:
        """One facility as EDXL-HAVE 1.0. Honors If-None-Match."""
        return self.have(as_queryset(self.actor.facility(code, Permission.VIEW_STATUS)))


@extend_schema(tags=["Feeds"])
class Safr(Feed):
    @extend_schema(responses={(200, *FHIR): OpenApiTypes.OBJECT, 409: ProblemSerializer})
    def get(self, request: Request, code: str) -> HttpResponseBase:
        """A FHIR R4 US SAFR bed capacity bundle, from the newest census and worksheet.

        A count that is unknown or stale is left out. With none left, the answer is 409.
        """
        facility, now = self.actor.facility(code, Permission.VIEW_HISTORY), timezone.now()
        counts = known_counts(house_of(facility, now), status_of(facility, now))
        if not counts:
            raise NothingToSend(
                "The hospital has no current bed count. "
                "Report a worksheet, or count every open unit of a bed type."
            )
        return self.answer(encode(safr_bundle(facility, counts, now)), FHIR)
