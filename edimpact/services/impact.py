from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from alerts.kinds import ED_IMPACT
from alerts.services.events import Event, announce
from edimpact.models import CurrentEd, ImpactScore
from edimpact.queries import ed_of
from edimpact.rules.scorecard import (
    CATEGORIES,
    CRITERIA,
    DISRUPTIONS,
    VERSION,
    Figures,
    doubts,
    score,
)
from facilities import journal, wording
from facilities.access import Actor
from facilities.models import Facility
from facilities.reporting import begin_report, observed


@transaction.atomic
def record_impact(
    *,
    actor: Actor,
    facility: Facility,
    figures: Figures,
    now: datetime,
    observed_at: datetime | None = None,
) -> ImpactScore:
    facility = begin_report(actor, facility)
    if unknown := set(figures.disruptions) - set(DISRUPTIONS):
        raise ValidationError({"disruptions": f"Not a known cause: {', '.join(sorted(unknown))}."})
    last = ed_of(facility, now).impact
    result = score(figures)
    causes = [cause for cause in DISRUPTIONS if cause in figures.disruptions]
    record = ImpactScore.objects.create(
        facility=facility,
        **figures._asdict() | {"disruptions": causes},
        version=VERSION,
        score=result.points,
        status=result.category.key,
        warnings=list(doubts(figures, last.ed_beds if last else None)),
        observed_at=observed(observed_at, now, last.observed_at if last else None),
        reported_at=now,
        reported_by=actor.person,
    )
    newest = last if last and last.observed_at > record.observed_at else record
    state = {"impact": newest, "impact_since": _since(newest)}
    CurrentEd.objects.update_or_create(facility=facility, defaults=state)
    summary = f"Scored the ED: {str(record).lower()}"
    journal.note(actor, facility, "ed_impact.reported", summary, {"id": record.pk}, now)
    if newest is record and not ed_of(facility, now).stale:
        announce(actor=actor, events=[_event(record)], now=now)
    return record


def _since(newest: ImpactScore) -> datetime:
    """The first score of the present run. A back-dated score can move it either way."""
    scores = ImpactScore.objects.filter(facility=newest.facility_id)
    other = scores.exclude(status=newest.status).order_by("-observed_at", "-id").first()
    run = scores.filter(status=newest.status)
    if other:
        run = run.filter(observed_at__gte=other.observed_at).exclude(
            observed_at=other.observed_at, id__lt=other.pk
        )
    return run.earliest("observed_at").observed_at


def _event(record: ImpactScore) -> Event:
    met = [f"{criterion.label}." for criterion in CRITERIA if record.criteria[criterion.key]]
    causes = [f"Disrupted: {DISRUPTIONS[cause]}" for cause in record.disruptions]
    scored = f"Scored {wording.day_and_clock(record.observed_at, record.facility.zone)}."
    return Event(
        record.facility,
        ED_IMPACT,
        state=record.status,
        rank=list(CATEGORIES).index(record.status),
        headline=f"ED impact is {record.status} ({record.score} of 6)",
        detail="\n".join([*met, *causes, scored]),
    )
