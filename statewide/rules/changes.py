"""Validating a status report against the current values, and filling in what it implies."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from statewide.rules.terms import ELEMENTS, Element

DIVERSION_LASTS = timedelta(hours=2)
LONGEST_DIVERSION = timedelta(days=30)
MOST_SERVICES = 30

Values = dict[str, Any]

_NEEDS_COMMENT = {
    "facility_comment": "Say what is wrong with the facility.",
    "emergency_comment": "Say what the emergency is.",
}


class StatusError(ValueError):
    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(problems)
        self.problems = problems


def resolve_report(
    standing: Mapping[str, Any], given: Mapping[str, Any], observed_at: datetime
) -> Values:
    """Return the values that a report sets: those given, and their companions.

    Raise StatusError if the report is invalid.
    """
    values, problems = dict(given), dict[str, str]()
    for element in ELEMENTS.values():
        if element.companions and given.keys() & {element.key, *element.companions}:
            value = given.get(element.key) or standing.get(element.key)
            if value is None:
                problems[element.key] = f"Say what the {element.label.lower()} status is."
                continue
            companions = _companions(element, value, standing, given, observed_at)
            problems |= _problems(element, value, companions, given, observed_at)
            # A comment sent alone does not renew the status itself.
            names = element.companions if element.key in given else given.keys() & companions.keys()
            values |= {name: companions[name] for name in names}
    if problems:
        raise StatusError(problems)
    return values


def _companions(
    element: Element,
    value: str,
    standing: Mapping[str, Any],
    given: Mapping[str, Any],
    observed_at: datetime,
) -> Values:
    changed = value != standing.get(element.key)
    found: Values = {}
    for name in element.companions:
        before = standing.get(name)
        if name == "diversion_until":
            found[name] = None if value == "open" else _end(given, before, changed, observed_at)
        elif name == "diversion_services":
            services = given.get(name, [] if changed else before) if value == "special" else []
            found[name] = _deduplicated(services or [])
        elif changed and value == element.normal and given.get(name) == before:
            found[name] = ""  # the old comment, sent back by a form or a program that had read it
        else:
            found[name] = " ".join(given.get(name, "" if changed else before or "").split())
    return found


def _end(
    given: Mapping[str, Any], before: datetime | None, changed: bool, observed_at: datetime
) -> datetime | None:
    end: datetime | None = given.get("diversion_until")
    if end or "diversion" not in given:
        return end or before
    usual = observed_at + DIVERSION_LASTS
    return usual if changed or before is None else max(before, usual)


def _problems(
    element: Element, value: str, found: Values, given: Mapping[str, Any], observed_at: datetime
) -> dict[str, str]:
    problems = {}
    for name in _NEEDS_COMMENT.keys() & found.keys():
        if value != element.normal and not found[name]:
            problems[name] = _NEEDS_COMMENT[name]
    if element.key != "diversion":
        return problems
    if value == "special" and not found["diversion_services"]:
        problems["diversion_services"] = "Name at least one service that is on diversion."
    if len(found["diversion_services"]) > MOST_SERVICES:
        problems["diversion_services"] = f"Name at most {MOST_SERVICES} services."
    if "diversion" not in given:
        if given.get("diversion_services") and value != "special":
            problems["diversion_services"] = "The hospital is not on special diversion now."
        if given.get("diversion_until") and value == "open":
            problems["diversion_until"] = "The hospital is not on diversion now."
    if given.get("diversion_until") and (end := found["diversion_until"]):
        if end <= observed_at:
            problems["diversion_until"] = "The end must be later than this report."
        elif end - observed_at > LONGEST_DIVERSION:
            problems["diversion_until"] = f"The end must be within {LONGEST_DIVERSION.days} days."
    return problems


def _deduplicated(services: list[str]) -> list[str]:
    names: dict[str, str] = {}
    for service in filter(None, (" ".join(each.split()) for each in services)):
        names.setdefault(service.casefold(), service)
    return list(names.values())
