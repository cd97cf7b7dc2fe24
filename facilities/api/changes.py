"""The API route for the change feed."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from facilities import journal
from facilities.changes import cursors, feed
from facilities.changes.actions import KINDS
from facilities.models import Place
from facilities.roles import Permission
from facilities.web.api.pagination import OrderedCursorPagination
from facilities.web.api.views import ApiView


class ChangesQuery(serializers.Serializer[Any]):
    after = serializers.CharField(
        default="0", help_text="The `cursor` of an earlier answer, `now`, or 0 for the beginning."
    )
    region = serializers.CharField(required=False, help_text="A slug. Sub-regions are included.")
    facility = serializers.CharField(required=False, help_text="A code.")
    limit = serializers.IntegerField(
        default=OrderedCursorPagination.page_size,
        min_value=1,
        max_value=OrderedCursorPagination.max_page_size,
    )


class ChangeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="Rises with each change, with gaps.")
    at = serializers.DateTimeField()
    kind = serializers.CharField(help_text=f"One of {', '.join(kind.key for kind in KINDS)}.")
    action = serializers.CharField(help_text="`status.changed` if you may see the status alone.")
    facility = serializers.CharField(allow_null=True)
    region = serializers.CharField(allow_null=True)
    status_url = serializers.CharField(
        allow_null=True, help_text="The status to read again, if this may have changed one."
    )
    summary = serializers.CharField(allow_null=True, allow_blank=True)
    by = serializers.CharField(allow_null=True, help_text="A username.")
    data = serializers.DictField(allow_null=True)  # type: ignore[assignment]


class ChangesSerializer(serializers.Serializer[Any]):
    results = ChangeSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Null once you have caught up.")
    cursor = serializers.CharField(help_text="Keep it, and send it as `after`.")


@extend_schema(tags=["Changes"])
class Changes(ApiView):
    pagination_class = None
    query_names = ("after", "region", "facility", "limit")

    @extend_schema(parameters=[ChangesQuery], responses=ChangesSerializer)
    def get(self, request: Request) -> Response:
        """Each change that you may see, once, the oldest first."""
        # As a plain dict, an empty `after` is refused. It would otherwise replay everything.
        query = ChangesQuery(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        places: list[Place] = []
        if "region" in asked:
            places.append(self.actor.region(asked["region"], Permission.VIEW_STATUS))
        if "facility" in asked:
            places.append(self.actor.facility(asked["facility"], Permission.VIEW_STATUS))
        newest = journal.newest_position()
        page = feed.read_changes(
            self.actor,
            feed.visible_entries(self.actor, places),
            after=cursors.position_of(asked["after"], newest),
            through=newest,
            limit=asked["limit"],
        )
        cursor = cursors.cursor_at(page.reached)
        onward = replace_query_param(request.build_absolute_uri(), "after", cursor)
        return Response(
            {"results": page.changes, "next": onward if page.more else None, "cursor": cursor}
        )
