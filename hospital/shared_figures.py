"""The figures that a check-in's worksheet and ED impact score share, kept alike in corrections.

A check-in stores a worksheet, a score and a status report with one `reported_at` and one reporter,
and nothing else does. That identifies its records, whichever release stored them. A count is
shared if it was stored with the same value in both.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from edimpact.models import ImpactScore
from edimpact.rules import scorecard
from edimpact.services.impact import correct_impact
from facilities.access import Actor
from facilities.corrections import Sibling
from statewide.models import StatusReport
from surge.drafting import correction_of
from surge.models import Worksheet
from surge.queries import correction_chain
from surge.rules.tables import COUNTS
from surge.services import record_worksheet

# Each of the score's counts, and the worksheet's count that a check-in gives it if it is blank.
SHARED = {"ed_beds": "ed_spaces", "boarders": "ed_boarding"}


class _Pair(NamedTuple):
    """The current versions of one check-in's worksheet and score."""

    worksheet: Worksheet
    score: ImpactScore
    typed: dict[str, int]  # each shared count as it was first stored, by its name in the score


def sibling_of(record: Worksheet | ImpactScore) -> Sibling | None:
    pair = _pair_of_worksheet(record) if isinstance(record, Worksheet) else _pair_of_score(record)
    if pair is None:
        return None
    other: Worksheet | ImpactScore
    if isinstance(record, Worksheet):
        name, other = "ED impact score", pair.score
        labels = [COUNTS[SHARED[count]].label for count in pair.typed]
    else:
        name, other = "worksheet", pair.worksheet
        labels = [scorecard.COUNTS[count][0] for count in pair.typed]
    corrected_at = other.reported_at if other.corrects_id else None
    return Sibling(name, other.get_absolute_url(), labels, corrected_at)


def pass_on(
    *,
    actor: Actor,
    corrections: Sequence[Worksheet | ImpactScore],
    now: datetime,
    imported: bool,
) -> None:
    """Apply each correction to the other record of the same check-in.

    That record's correction calls this again, and the recursion ends when nothing is left to
    change.
    """
    for worksheet in _may_have_scores([c for c in corrections if isinstance(c, Worksheet)]):
        _correct_score(actor, worksheet, now, imported)
    for score in corrections:
        if isinstance(score, ImpactScore):
            _correct_worksheet(actor, score, now)


def _correct_score(actor: Actor, worksheet: Worksheet, now: datetime, imported: bool) -> None:
    if (pair := _pair_of_worksheet(worksheet)) is None:
        return
    counts = {
        name: getattr(worksheet, SHARED[name])
        for name, typed in pair.typed.items()
        if _should_copy(worksheet, SHARED[name], getattr(pair.score, name), typed)
    }
    observed_at = _moved_to(worksheet, pair.score)
    if counts or observed_at:
        correct_impact(
            actor=actor,
            corrects=pair.score,
            figures=pair.score.figures._replace(**counts),
            observed_at=observed_at,
            imported=imported,
            alone=True,
            now=now,
        )


def _correct_worksheet(actor: Actor, score: ImpactScore, now: datetime) -> None:
    if (pair := _pair_of_score(score)) is None:
        return
    counts = {
        SHARED[name]: getattr(score, name)
        for name, typed in pair.typed.items()
        if _should_copy(score, name, getattr(pair.worksheet, SHARED[name]), typed)
    }
    observed_at = _moved_to(score, pair.worksheet)
    if counts or observed_at:
        entry = correction_of(pair.worksheet, pair.worksheet.counts._replace(**counts), observed_at)
        record_worksheet(actor=actor, entry=entry, now=now)


def _should_copy(correction: Worksheet | ImpactScore, name: str, siblings: int, typed: int) -> bool:
    """Return whether a corrected count should be copied to the sibling record.

    It should if it changed, and the sibling has not been given a figure of its own since.
    """
    old, new = getattr(correction.corrects, name), getattr(correction, name)
    return new not in (old, siblings, None) and siblings in (old, typed)


def _moved_to(
    correction: Worksheet | ImpactScore, sibling: Worksheet | ImpactScore
) -> datetime | None:
    assert correction.corrects is not None
    unmoved = correction.observed_at in (correction.corrects.observed_at, sibling.observed_at)
    return None if unmoved else correction.observed_at


def _may_have_scores(corrections: Sequence[Worksheet]) -> list[Worksheet]:
    """Return the corrections that may affect a score. One query rules out most of a file's."""
    changed = [
        each
        for each in corrections
        if any(
            getattr(each, name) != getattr(each.corrects, name)
            for name in (*SHARED.values(), "observed_at")
        )
    ]
    if len(changed) <= 1:
        return changed
    dates = [each.date for each in changed]
    scored = Worksheet.objects.filter(
        Exists(_check_in_scores(OuterRef("facility"), OuterRef("reported_at"))),
        facility__in={each.facility_id for each in changed},
        date__range=(min(dates), max(dates)),
    )
    slots = set(scored.values_list("facility", "date", "period"))
    return [each for each in changed if (each.facility_id, each.date, each.period) in slots]


def _check_in_scores(facility: object, reported_at: object) -> QuerySet[ImpactScore]:
    status = StatusReport.objects.filter(
        facility=OuterRef("facility"),
        reported_at=OuterRef("reported_at"),
        observed_at__gte=OuterRef("reported_at"),  # so that the index serves
    )
    same_moment = {"facility": facility, "reported_at": reported_at}
    return ImpactScore.objects.filter(Exists(status), corrects=None, **same_moment)


def _pair_of_worksheet(worksheet: Worksheet) -> _Pair | None:
    """Return the records of the check-in that a worksheet came from, if any.

    In older data a second check-in may have replaced a worksheet. The pair then has the later
    score.
    """
    versions = correction_chain(worksheet)
    for version in versions:
        if version.misdated:
            break
        scores = _check_in_scores(version.facility_id, version.reported_at)
        if first := scores.filter(reported_by=version.reported_by_id, misdated=False).last():
            typed = {
                name: getattr(first, name)
                for name, other in SHARED.items()
                if getattr(first, name) == getattr(version, other)
            }
            score = first.versions().get(superseded=False)
            return _Pair(versions[0], score, typed)
    return None


def _pair_of_score(score: ImpactScore) -> _Pair | None:
    first = score.original or score
    same_moment = Worksheet.objects.filter(
        facility=first.facility_id, reported_at=first.reported_at, reported_by=first.reported_by_id
    )
    pairs = filter(None, map(_pair_of_worksheet, same_moment.order_by("-id")))
    return next(
        (pair for pair in pairs if (pair.score.original_id or pair.score.pk) == first.pk), None
    )
