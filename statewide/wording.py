"""Statuses in words, for boards, history, the journal and messages."""

from typing import Any

from facilities import wording
from facilities.models import Facility
from statewide.models import StatusReport
from statewide.rules.status import StatewideStatus
from statewide.rules.terms import ELEMENTS, GROUPS, LABELS

UNSEEN, OVERTAKEN = "changed_meanwhile", "not_newest"  # the codes of warnings
NOT_REPORTED = "Not reported"
_ON_BOARDS = ("clinical", "facility_status", "security")
_CONFIRMED = {"statuses": "statuses", "beds": "available beds", "mci": "mass casualty counts"}


def usual(standing: StatewideStatus) -> tuple[str, str]:
    """Return a board's summary of the statuses, and a note of those never reported.

    The summary is empty if there are exceptions to show. Only a report makes it "Normal".
    """
    unknown = [LABELS[key].lower() for key in _ON_BOARDS if key not in standing.held]
    if len(unknown) == len(_ON_BOARDS):
        return NOT_REPORTED, ""
    said = ""
    if not standing.exceptions:
        said = "Was normal" if any(map(standing.is_stale, _ON_BOARDS)) else "Normal"
    return said, f"No {' or '.join(unknown)} status" if unknown else ""


def describe(report: StatusReport, facility: Facility) -> list[str]:
    values = report.values
    lines = [
        f"{label}: {format_value(key, values[key], facility)}"
        for key, label in LABELS.items()
        if values.get(key) not in (None, "", []) and key not in report.confirmed
    ]
    groups = [name for group, name in _CONFIRMED.items() if {*GROUPS[group]} & {*report.confirmed}]
    if groups:
        lines.append(f"Confirmed the {'other ' if lines else ''}{' and '.join(groups)}")
    return lines or ["Cleared a comment" if values else "Confirmed nothing"]


def left_unconfirmed(report: StatusReport) -> list[str]:
    return [each["message"] for each in report.warnings if each["code"] in (UNSEEN, OVERTAKEN)]


def describe_element(standing: StatewideStatus, key: str, facility: Facility) -> str:
    """Describe a status, with any services and end, in text that does not depend on the clock."""
    if (term := standing.shown(key).term) is None:
        return NOT_REPORTED
    if key != "diversion":
        return term.label
    services, until = standing.value("diversion_services"), standing.value("diversion_until")
    named = f" ({', '.join(services)})" if services else ""
    end = f", until {wording.format_datetime(until, facility.zone)}" if until else ""
    return f"{term.label}{named}{end}"


def format_value(key: str, value: Any, facility: Facility) -> str:
    if key in ELEMENTS:
        return ELEMENTS[key].terms[value].label.lower().removesuffix(" diversion")
    if key == "diversion_until":
        return wording.format_datetime(value, facility.zone)
    return ", ".join(value) if isinstance(value, list) else str(value)
