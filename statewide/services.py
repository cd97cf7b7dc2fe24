"""Recording statuses. Pages, the API and the sweep all come through here."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.clock_skew import is_future_dated, outranks
from facilities.db import locks
from facilities.db.bulk_insert import upsert
from facilities.models import Facility
from facilities.plausibility import PlausibilityWarning
from facilities.reporting import begin_report, observation_time
from statewide.element_index import index_report
from statewide.facility_alerts import announce_statuses
from statewide.models import CurrentStatus, StatusReport, encode, pack_elements
from statewide.queries import statewide_status_of
from statewide.replay import OWNER, apply_report, not_overtaken, owner_of
from statewide.rules.changes import DIVERSION_LASTS, StatusError, Values, resolve_report
from statewide.rules.contradictions import contradictions
from statewide.rules.status import REOPENED, ElementValue, StatewideStatus
from statewide.rules.terms import GROUPS, LABELS
from statewide.wording import OVERTAKEN, UNSEEN, describe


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

    `seen` is the id of the last report that the user's page showed. Elements that have changed
    since are not renewed, because the user has not seen them.
    """
    facility = begin_report(actor, facility)
    standing = statewide_status_of(facility, now)
    _store_reopening(facility, standing, now)
    times = (held.observed_at for held in standing.held.values() if not held.misdated)
    newest = max((each for each in times if not is_future_dated(each, now)), default=None)
    at = observation_time(observed_at, now, newest)
    changes = resolved_values(standing, values, at)
    asked = [key for group in still_correct for key in GROUPS[group] if key not in changes]
    unseen = _changed_since(standing, asked, seen)
    renewed = _renewed(standing, [key for key in asked if owner_of(key) not in unseen], at)
    if not changes and not renewed and not unseen:
        said = "There is nothing to confirm." if still_correct else "Give at least one element."
        raise ValidationError(said)

    given = changes | renewed
    applied = not_overtaken(standing, given, at)
    report = StatusReport.objects.create(
        facility=facility,
        stored={key: encode(value) for key, value in given.items()},
        confirmed=[key for key, value in renewed.items() if value == standing.value(key)],
        warnings=[
            *contradictions(standing.values | applied),
            *_warnings(unseen, UNSEEN, "changed after you opened the page, so it is not confirmed"),
            *_warnings(changes.keys() - applied.keys(), OVERTAKEN, "has a later report"),
        ],
        observed_at=at,
        reported_at=now,
        reported_by=actor.person,
    )
    held = apply_report(standing, report)
    _store(actor, report, held)
    announce_statuses(actor, facility, held, applied, now)
    return report


@transaction.atomic
def reopen(*, facility: Facility, now: datetime) -> None:
    """Store the reopening of a diversion that has run out, if the region has chosen that."""
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    _store_reopening(facility, statewide_status_of(facility, now), now)


def resolved_values(standing: StatewideStatus, values: Mapping[str, Any], at: datetime) -> Values:
    if unknown := values.keys() - LABELS.keys():
        raise ValidationError(dict.fromkeys(unknown, "This element is not known."))
    # What was reported after a back-dated report is no guide to what that report meant.
    earlier = {
        key: held.value for key, held in standing.held.items() if _stood_at(standing, key, at)
    }
    try:
        return resolve_report(earlier, values, at)
    except StatusError as error:
        raise ValidationError(dict(error.problems)) from error


def _store_reopening(facility: Facility, standing: StatewideStatus, now: datetime) -> None:
    if standing.reopened_at:
        report = StatusReport.objects.create(
            facility=facility, stored=REOPENED, observed_at=standing.reopened_at, reported_at=now
        )
        _store(Actor.system(), report, standing.held)


def _store(actor: Actor, report: StatusReport, held: Mapping[str, ElementValue]) -> None:
    facility = report.facility
    index_report(report)
    until = held["diversion_until"].value if "diversion_until" in held else None
    current = CurrentStatus(facility=facility, elements=pack_elements(held), diversion_until=until)
    upsert([current], unique=["facility"])
    summary = "; ".join(describe(report, facility))
    journal.log(actor, facility, "status.reported", summary, {"id": report.pk}, report.reported_at)


def _changed_since(standing: StatewideStatus, keys: Collection[str], seen: int | None) -> set[str]:
    """Return the elements among `keys` that have changed since the report with the id `seen`."""
    if seen is None:
        return set()
    return {
        owner_of(key) for key, held in standing.held.items() if key in keys and held.report > seen
    }


def _renewed(standing: StatewideStatus, keys: Collection[str], at: datetime) -> Values:
    renewed = {
        key: held.value
        for key, held in standing.held.items()
        if key in keys and _stood_at(standing, key, at) and _stood_at(standing, owner_of(key), at)
    }
    if standing.expired and "diversion_until" in renewed:
        # Confirming an expired diversion means that it has not ended, so it is extended.
        renewed["diversion_until"] = max(renewed["diversion_until"], at + DIVERSION_LASTS)
    return renewed


def _stood_at(standing: StatewideStatus, key: str, at: datetime) -> bool:
    held = standing.held[key]
    return held.misdated or not outranks(held.since, at, standing.now)


def _warnings(keys: Collection[str], code: str, said: str) -> list[PlausibilityWarning]:
    return [
        {"field": key, "code": code, "message": f"“{label}” {said}."}
        for key, label in LABELS.items()
        if key in keys and (key not in OWNER or OWNER[key] not in keys)
    ]
