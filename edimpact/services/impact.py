"""Recording and correcting ED impact scores."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from alerts.kinds import ED_IMPACT
from alerts.services.events import Event, announce
from edimpact.models import PLACE, CurrentEd, ImpactScore
from edimpact.queries import ed_of, readable_specialties
from edimpact.rules.scorecard import (
    CATEGORIES,
    CRITERIA,
    DISRUPTIONS,
    VERSION,
    ImpactFigures,
    plausibility_warnings,
    score,
)
from edimpact.services.misdated import mark_misdated_scores
from facilities import corrections, journal, wording
from facilities.access import Actor
from facilities.db import locks
from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility
from facilities.reporting import begin_report, observation_time, outranks
from facilities.roles import Permission

ALREADY_CORRECTED = (
    "This score has been corrected since. Check the one that stands, and correct that."
)
MISDATED = "This score was dated while the server’s clock was wrong. Score the ED again instead."


@transaction.atomic
def record_impact(
    *,
    actor: Actor,
    facility: Facility,
    figures: ImpactFigures,
    now: datetime,
    observed_at: datetime | None = None,
) -> ImpactScore:
    facility = begin_report(actor, facility)
    last = ed_of(facility, now).impact
    if last and last.observed_at > now and not outranks(last.observed_at, now, now):
        mark_misdated_scores([facility.pk], max(now, timezone.now()))
        last = _valid_scores(facility.pk).first()
    dated = observation_time(observed_at, now, last.observed_at if last else None)
    record = _create(actor, facility, figures, last, dated, now)
    newest = _make_current(facility, added=record)
    summary = f"Scored the ED: {str(record).lower()}"
    journal.log(actor, facility, "ed_impact.reported", summary, {"id": record.pk}, now)
    if newest == record:
        _announce(actor, newest, now)
    return record


@transaction.atomic
def correct_impact(
    *,
    actor: Actor,
    corrects: ImpactScore,
    figures: ImpactFigures,
    now: datetime,
    observed_at: datetime | None = None,
    alone: bool = False,
    imported: bool = False,
) -> ImpactScore:
    """Replace a score with a new record, which keeps its time unless one is given.

    Unless `alone` is set, the correction is passed on to the worksheet of the same check-in. An
    `imported` correction alerts nobody, and is allowed for an inactive facility.
    """
    if imported:
        facility = locks.lock_facilities([corrects.facility_id])[corrects.facility_id]
        actor.require(Permission.REPORT, facility)
    else:
        facility = begin_report(actor, corrects.facility)
    corrects = ImpactScore.objects.get(pk=corrects.pk)
    if corrects.superseded:
        raise ValidationError({"corrects": ALREADY_CORRECTED})
    ahead = corrects.observed_at > now and not outranks(corrects.observed_at, now, now)
    if corrects.misdated or ahead:
        raise ValidationError({"corrects": MISDATED})
    dated = observation_time(observed_at, now) if observed_at else corrects.observed_at
    shown = ed_of(facility, now).impact
    ImpactScore.objects.filter(pk=corrects.pk).update(superseded=True)
    before = _valid_scores(facility.pk).filter(observed_at__lte=dated).first()
    record = _create(actor, facility, figures, before, dated, now, corrects)
    # A correction of an older score does not bring it back in place of a misdated one.
    newest = shown if shown and shown.misdated else _make_current(facility)
    when = wording.format_datetime(corrects.observed_at, facility.zone)
    summary = f"Corrected the ED impact score of {when}: {str(record).lower()}"
    data = {"id": record.pk, "corrects": corrects.pk, "imported": imported}
    journal.log(actor, facility, "ed_impact.corrected", summary, data, now)
    if newest != shown and not imported:
        _announce(actor, newest, now)
    if not alone:
        corrections.pass_on(actor=actor, corrections=[record], now=now, imported=imported)
    return record


def _create(
    actor: Actor,
    facility: Facility,
    figures: ImpactFigures,
    before: ImpactScore | None,
    observed_at: datetime,
    now: datetime,
    corrects: ImpactScore | None = None,
) -> ImpactScore:
    if unknown := set(figures.disruptions) - set(DISRUPTIONS):
        raise ValidationError({"disruptions": f"Not a known cause: {', '.join(sorted(unknown))}."})
    result = score(figures)
    causes = [cause for cause in DISRUPTIONS if cause in figures.disruptions]
    return ImpactScore.objects.create(
        facility=facility,
        **figures._asdict() | {"disruptions": causes},
        version=VERSION,
        score=result.points,
        status=result.category.key,
        warnings=list(plausibility_warnings(figures, before.ed_beds if before else None)),
        observed_at=observed_at,
        reported_at=now,
        reported_by=actor.person,
        corrects=corrects,
        original_id=(corrects.original_id or corrects.pk) if corrects else None,
    )


def _valid_scores(facility_id: int) -> QuerySet[ImpactScore]:
    """Return the facility's scores that are neither superseded nor misdated, the newest first."""
    found = ImpactScore.objects.filter(facility=facility_id, superseded=False, misdated=False)
    return found.annotate(place=PLACE).order_by("-observed_at", "-place")


def _make_current(facility: Facility, added: ImpactScore | None = None) -> ImpactScore:
    """Make the newest score current. `added` is a new score, if storing it was the only change."""
    newest, *before = _two_newest(facility.pk)
    newest.facility = facility
    current = CurrentEd.objects.get_or_create(facility=facility)[0]
    # A run may be years long, so one that the new score only extends is not read again.
    extends = [(each.pk, each.status) for each in before] == [(current.impact_id, newest.status)]
    if not (newest == added and extends and current.impact_since):
        current.impact_since = _since(newest)
    current.impact = newest
    current.specialties = readable_specialties(current)  # so that a check-in repairs them
    current.save()
    return newest


def _since(newest: ImpactScore) -> datetime:
    """Return when the current run of scores with the same status began.

    A back-dated score can move that time either way.
    """
    facility_id, status = newest.facility_id, newest.status
    if others := _newest_apart_from(facility_id, status):
        place = others[0].original_id or others[0].pk
        return _first_time_after(facility_id, status, others[0].observed_at, place)[0]
    return _first_time(facility_id, status)[0]


@compiled_query
def _two_newest(facility_id: int) -> QuerySet[ImpactScore]:
    return _valid_scores(facility_id)[:2]


@compiled_query
def _newest_apart_from(facility_id: int, status: str) -> QuerySet[ImpactScore]:
    return _valid_scores(facility_id).exclude(status=status)[:1]


@compiled_query
def _first_time(facility_id: int, status: str) -> QuerySet[ImpactScore, datetime]:
    return _earliest(_valid_scores(facility_id).filter(status=status))


@compiled_query
def _first_time_after(
    facility_id: int, status: str, observed_at: datetime, place: int
) -> QuerySet[ImpactScore, datetime]:
    run = _valid_scores(facility_id).filter(status=status, observed_at__gte=observed_at)
    return _earliest(run.exclude(Q(observed_at=observed_at, place__lt=place)))


def _earliest(scores: QuerySet[ImpactScore]) -> QuerySet[ImpactScore, datetime]:
    return scores.order_by("observed_at").values_list("observed_at", flat=True)[:1]


def _announce(actor: Actor, newest: ImpactScore, now: datetime) -> None:
    if not ed_of(newest.facility, now).stale:
        announce(actor=actor, events=[_event(newest)], now=now)


def _event(record: ImpactScore) -> Event:
    met = [f"{criterion.label}." for criterion in CRITERIA if record.criteria[criterion.key]]
    causes = [f"Disrupted: {DISRUPTIONS[cause]}" for cause in record.disruptions]
    scored = f"Scored {wording.format_datetime(record.observed_at, record.facility.zone)}."
    return Event(
        record.facility,
        ED_IMPACT,
        state=record.status,
        rank=list(CATEGORIES).index(record.status),
        headline=f"ED impact is {record.status} ({record.score} of 6)",
        detail="\n".join([*met, *causes, scored]),
    )
