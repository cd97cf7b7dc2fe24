"""The base view of the API, which also handles the Idempotency-Key header."""

from collections.abc import Callable, Mapping
from typing import Any

import orjson
from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from facilities.access import Actor, actor_of, person_of
from facilities.db.idempotency import run_idempotently
from facilities.web.api.encoding import encode
from facilities.web.api.fields import check_lengths
from facilities.web.api.schema import CommonAutoSchema

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="A repeat with the same key, within 30 days, gets the first answer again.",
)


class ApiView(GenericAPIView[Any]):
    query_names: tuple[str, ...] = ()  # what a GET reads itself, beside its filters and paging
    schema = CommonAutoSchema()

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Ignore `Accept`, since a route has one format and its errors are JSON."""
        return super().perform_content_negotiation(request, force=True)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Refuse an unknown parameter: a misspelled filter would answer with the wrong records."""
        super().initial(request, *args, **kwargs)
        if request.method not in self.allowed_methods:
            return
        known = self._known_parameters() if request.method in ("GET", "HEAD") else []
        if unknown := [name for name in request.query_params if name not in known]:
            hint = f"Use {', '.join(known)}." if known else "This request takes none."
            raise ValidationError({name: [f"Unknown parameter. {hint}"] for name in unknown})

    def _known_parameters(self) -> list[str]:
        filterset = getattr(self, "filterset_class", None)
        filters = filterset.base_filters if filterset else ()
        paging = self.paginator.get_schema_operation_parameters(self) if self.paginator else []
        return sorted([*self.query_names, *filters, *(each["name"] for each in paging)])

    @property
    def actor(self) -> Actor:
        return actor_of(self.request, "api")

    def body(self, serializer: type[BaseSerializer[Any]], **options: Any) -> dict[str, Any]:
        parsed = serializer(data=self.request.data, context={"actor": self.actor}, **options)
        check_lengths(parsed, self.request.data)
        parsed.is_valid(raise_exception=True)
        return dict(parsed.validated_data)

    def listed(self, records: QuerySet[Any], show: Callable[[Any], object]) -> Response:
        page = self.paginate_queryset(self.filter_queryset(records)) or []
        return self.get_paginated_response([show(record) for record in page])

    def created(self, store: Callable[[], Mapping[str, object]]) -> Response:
        """Answer 201 with what `store` returns, calling it once for each Idempotency-Key."""
        key = self.request.headers.get("Idempotency-Key")
        if not key:
            return Response(store(), status=201)
        answer = run_idempotently(
            person=person_of(self.request),
            key=key,
            request=(self.request.path, sorted(self.request.data.items())),
            act=lambda: encode(store()).decode(),
            now=timezone.now(),
        )
        return Response(orjson.loads(answer), status=201)


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    hint = "" if request.path.endswith("/") else " Most routes end with a slash."
    return JsonResponse({"detail": f"There is no such route.{hint}"}, status=404)
