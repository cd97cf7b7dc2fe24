"""Every route that the product has, filled in for the shared cast."""

import re

from django.urls import URLResolver, get_resolver
from django.utils import timezone

from exchange.uploads.kinds import kinds_for
from exchange.uploads.services import receive_upload
from facilities.access import Actor
from regional.displays.services import add_display

_ARGUMENT = re.compile(r"<(?:\w+:)?(\w+)>")
_GROUP = re.compile(r"\(\?P(<\w+>)[^)]*\)")


def every_pattern(resolver=None, start="/"):
    for each in (resolver or get_resolver()).url_patterns:
        route = start + _GROUP.sub(r"\1", str(each.pattern)).strip("^$")
        if isinstance(each, URLResolver):
            yield from every_pattern(each, route)
        else:
            yield route


def patterns():
    """Without allauth's routes, and the one that answers an unknown address of the API."""
    return [r for r in every_pattern() if not r.startswith("/accounts/") and r != "/api/v1/"]


def with_keys(records):
    """Adds the records whose address holds a key. The nurse has sent a file."""
    nurse, hospital, now = records["people"], records["worksheets"].facility, timezone.now()
    actor = Actor(nurse, "page")
    kind = kinds_for(actor, hospital)["census"]
    data = b"Unit,Census\n2L,4\n"
    sent = receive_upload(
        actor=actor, place=hospital, kind=kind, name="a.csv", data=data, showing="", now=now
    )
    link = add_display(actor=Actor.operator(), place=hospital.region, name="Hall", now=now)
    return records | {"keys": {"import": sent.key, "display": link.split("/")[-2]}}


def filled(route, records):
    """`records` gives, for the segment before an id, a record of that kind."""

    def argument(match):
        before = route[: match.start()].strip("/").rpartition("/")[2]
        known = {
            "code": "0042",
            "slug": "harbor",
            "key": records.get("keys", {}).get(before, "unknown"),
            "uidb36": "0",
            "provider_id": "sso",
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
