"""Every route that the product has, filled in for the shared cast."""

import re

from django.urls import URLResolver, get_resolver

_ARGUMENT = re.compile(r"<\w+:(\w+)>")


def patterns(resolver=None, start="/"):
    for each in (resolver or get_resolver()).url_patterns:
        route = start + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from patterns(each, route)
        elif not route.startswith("/accounts/") and route != "/api/v1/":
            yield route


def filled(route, records):
    """`records` gives, for the segment before an id, a record of that kind."""

    def argument(match):
        before = route[: match.start()].strip("/").rpartition("/")[2]
        known = {
            "code": "0042",
            "slug": "harbor",
            "key": "unknown",
            "specialty": "ct_scanner",
            "level": "2",
        }
        if match[1] in ("sheet", "scope"):
            of_an_area = {"sheet": "checklist", "scope": str(records["area"].pk)}
            return of_an_area[match[1]] if "scope" in route else "cache"
        if match[1] == "signed":
            return records[before].get_absolute_url().split("/")[2]
        return known.get(match[1]) or str(records[before].pk)

    return _ARGUMENT.sub(argument, route)
