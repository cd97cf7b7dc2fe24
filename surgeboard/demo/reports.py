"""The month of ED scores and diversions that the reports look back on.

They are stored in bulk, as history: the services would take a second for each day of it. The
check-ins that follow go through the services, and make what the boards read.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import VERSION, score
from statewide.element_index import index_report
from statewide.models import StatusReport, encode
from statewide.rules.status import REOPENED
from surge.models import Worksheet
from surgeboard.demo.check_in_script import figures
from surgeboard.demo.check_ins import HISTORY
from surgeboard.demo.hospitals import BY_CODE
from surgeboard.demo.pressure import dice
from surgeboard.demo.stage import Stage

ENTERED = HISTORY  # by when the days before the first check-in are over
REACHES_BACK = timedelta(days=30)
DIVERTS = {"normal": 0.01, "moderate": 0.15, "high": 0.45}  # the chance, after each score
MINUTE = timedelta(minutes=1)


def add_history(stage: Stage, now: datetime) -> None:
    days = stage.started_on - REACHES_BACK, stage.started_on - HISTORY - timedelta(days=1)
    worksheets = Worksheet.objects.filter(date__range=days, superseded=False)
    scores, statuses = [], []
    for each in worksheets.select_related("facility").order_by("reported_at", "id"):
        code, who = (
            each.facility.code,
            {"facility": each.facility, "reported_by_id": each.reported_by_id},
        )
        scored = figures(BY_CODE[code], each.counts, each.collection)
        result, at = score(scored), each.reported_at
        scores.append(
            ImpactScore(
                **scored._asdict(),
                **who,
                version=VERSION,
                score=result.points,
                status=result.category.key,
                observed_at=at,
                reported_at=at,
            )
        )
        statuses += [
            StatusReport(**who, stored=stored, observed_at=moment, reported_at=moment)
            for moment, stored in _statuses(code, result.category.key, at)
        ]
    ImpactScore.objects.bulk_create(scores)
    statuses.sort(key=lambda each: each.reported_at)
    for report in StatusReport.objects.bulk_create(statuses):
        index_report(report)


def _statuses(code: str, impact: str, at: datetime) -> Iterator[tuple[datetime, dict[str, Any]]]:
    """Yield an open status at the check-in, and perhaps a diversion that ends before the next."""
    chance = dice("diversion", code, at)
    yield at, REOPENED
    if chance.random() < DIVERTS[impact]:
        began = at + chance.randint(5, 30) * MINUTE
        services = chance.choice([[], [], ["Trauma"], ["Critical care"]])
        yield (
            began,
            {
                "diversion": "special" if services else "full",
                "diversion_services": services,
                "diversion_comment": "The ED is over capacity",
                "diversion_until": encode(began + 150 * MINUTE),
            },
        )
        yield began + chance.randint(45, 170) * MINUTE, REOPENED
