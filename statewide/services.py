"""Recording statuses. Pages, the API and the sweep all come through here."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.models import Facility
from facilities.reporting import begin_report, observed
from statewide.announcing import announce_statuses
from statewide.models import CurrentStatus, StatusReport, encode, pack
from statewide.queries import standing_of
from statewide.rules.changes import DIVERSION_LASTS, StatusError, Values, settle
from statewide.rules.contradictions import contradictions
from statewide.rules.standing import Held, Standing
from statewide.rules.terms import ELEMENTS, GROUPS, LABELS
from statewide.wording import describe

# The element that each companion goes with.
_OWNER = {name: element.key for element in ELEMENTS.values() for name in element.companions}


@transaction.atomic
def report_status(
    *,
    actor: Actor,
    facility: Facility,
    values: Mapping[str, Any],
    now: datetime,
    still_correct: Collection[str] = (),
    seen: int | None = None,
    observed_at: datetime | None = None,
) -> StatusReport:
    """Set some elements, and renew the ages of the groups that are `still_correct`.

    `seen` is the last report that the person's page showed. What has changed since is not
    something that they confirmed.
    """
    facility = begin_report(actor, facility)
    standing = standing_of(facility, now)
    newest = max((held.observed_at for held in standing.held.values()), default=None)
    at = observed(observed_at, now, newest)
    changes = settled(standing, values, at)
    renewed = _renewed(standing, still_correct, seen, at, apart_from=changes)
    if not changes and not renewed:
        said = "There is nothing to confirm." if still_correct else "Give at least one element."
        raise ValidationError(said)

    applied = {
        key: value
        for key, value in (changes | renewed).items()
        if not _is_newer(standing, key, at) and not _is_newer(standing, _OWNER.get(key, key), at)
    }
    report = StatusReport.objects.create(
        facility=facility,
        stored={key: encode(value) for key, value in (changes | renewed).items()},
        confirmed=[key for key, value in renewed.items() if value == standing.value(key)],
        warnings=contradictions(standing.values | applied),
        observed_at=at,
        reported_at=now,
        reported_by=actor.person,
    )
    held = standing.held | {
        key: _hold(standing.held.get(key), value, report) for key, value in applied.items()
    }
    until = held["diversion_until"].value if "diversion_until" in held else None
    CurrentStatus.objects.update_or_create(
        facility=facility, defaults={"elements": pack(held), "diversion_until": until}
    )
    summary = "; ".join(describe(report, facility))
    journal.note(actor, facility, "status.reported", summary, {"id": report.pk}, now)
    announce_statuses(actor, facility, held, applied, now)
    return report


def settled(standing: Standing, values: Mapping[str, Any], at: datetime) -> Values:
    if unknown := values.keys() - LABELS.keys():
        raise ValidationError(dict.fromkeys(unknown, "This element is not known."))
    # What was reported after a back-dated report is no guide to what that report meant.
    earlier = {key: held.value for key, held in standing.held.items() if held.since <= at}
    try:
        return settle(earlier, values, at)
    except StatusError as error:
        raise ValidationError(dict(error.problems)) from error


def _renewed(
    standing: Standing, groups: Collection[str], seen: int | None, at: datetime, apart_from: Values
) -> Values:
    renewed = {
        key: held.value
        for group in groups
        for key in GROUPS[group]
        if (held := standing.held.get(key))
        and key not in apart_from
        and held.since <= at
        and (seen is None or max(held.report, standing.held[_OWNER.get(key, key)].report) <= seen)
    }
    if standing.expired and "diversion_until" in renewed:
        # To say that it still holds is to say that it has not ended.
        renewed["diversion_until"] = max(renewed["diversion_until"], at + DIVERSION_LASTS)
    return renewed


def _is_newer(standing: Standing, key: str, at: datetime) -> bool:
    return key in standing.held and standing.held[key].observed_at > at


def _hold(before: Held | None, value: Any, report: StatusReport) -> Held:
    if before and before.value == value:
        return before._replace(observed_at=report.observed_at)
    return Held(value, report.observed_at, report.observed_at, report.pk)
