"""ETags that change with the data, and also when the clock alone changes the answer."""

import re
from collections.abc import Callable
from datetime import datetime

from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotModified

from facilities.access import Actor
from facilities.db.idempotency import digest
from facilities.models import Facility

_ETAG = re.compile(r'"([0-9a-f]{24})-([0-9]{1,12})"')


def facilities_version(facilities: QuerySet[Facility], actor: Actor, *also: object) -> str:
    """Return a version that changes with any of the facilities, and with the actor's roles."""
    stamps = facilities.aggregate(Sum("stamp"), Count("pk"))
    roles = [grant.pk for grant in actor.grants]
    return digest(stamps, actor.unrestricted, roles, also)[:24]


def conditional_response(
    request: HttpRequest,
    *,
    version: str,
    now: datetime,
    build: Callable[[], tuple[HttpResponseBase, datetime]],
) -> HttpResponseBase:
    """Answer 304 if the caller's copy is still right. Otherwise call `build`.

    `build` returns the response and the moment at which the clock will outdate it. The ETag
    carries that moment, so checking a copy needs no facility's schedule. Take `version` before
    reading the data: a write in between then costs one more refresh, and is never missed.
    """
    for held in _ETAG.finditer(request.headers.get("If-None-Match", "")):
        if held[1] == version and now.timestamp() < int(held[2]):
            return HttpResponseNotModified(headers={"ETag": held[0]})
    response, good_until = build()
    response["ETag"] = f'"{version}-{int(good_until.timestamp())}"'
    return response
