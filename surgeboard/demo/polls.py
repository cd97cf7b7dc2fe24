"""A closed poll and an open drill. The invented hospitals also answer any that a visitor sends."""

from datetime import datetime, timedelta
from random import Random

from facilities.access import Actor
from facilities.queries import StaffDirectory
from facilities.roles import REPORTER
from incidents.polls import services
from incidents.polls.models import PolledHospital
from incidents.polls.queries import still_open
from incidents.polls.rules import Question, Value
from surgeboard.demo.hospitals import BY_CODE, DISTRICTS, HOME, Hospital
from surgeboard.demo.pressure import dice
from surgeboard.demo.situations import HOUR, NEVER_CONFIRMS
from surgeboard.demo.stage import Stage

MINUTE = timedelta(minutes=1)
SILENT = NEVER_CONFIRMS
ANSWERS_WHEN_CHASED = "0106"
SLOWEST = 2.5 * MINUTE
# The share of its ED's spaces that a quiet hospital offers for each kind of casualty.
CASUALTIES = {"mci_red": 0.1, "mci_yellow": 0.22, "mci_green": 0.6, "mci_black": 0.12}
SUPPLIES = (
    {"label": "Spare ventilators", "type": "number"},
    {"label": "Can you lend respiratory therapists?", "type": "yes_no"},
    {"label": "Oxygen on hand", "type": "choice", "choices": ["Under 3 days", "3 days or more"]},
)


def ask_about_supplies(stage: Stage, now: datetime) -> None:
    by = _coordinator(stage)
    poll = services.create_poll(
        actor=by,
        region=stage.region,
        kind="custom",
        facilities=[each.code for each in DISTRICTS[0].hospitals],
        questions=SUPPLIES,
        message="Respiratory admissions are rising across Port Quill.",
        due_at=now + 15 * MINUTE,
        now=now,
    )
    for row in poll.hospitals.select_related("facility").order_by("id"):
        late = row.facility.code == ANSWERS_WHEN_CHASED
        _answer(stage, row, now + (17 * MINUTE if late else _delay(row)))
    services.close_poll(actor=by, poll=poll, now=now + 20 * MINUTE)


def start_drill(stage: Stage, now: datetime) -> None:
    services.create_poll(
        actor=_coordinator(stage),
        region=stage.region,
        kind="mci",
        facilities=[each.code for district in DISTRICTS[:2] for each in district.hospitals],
        message="Monthly exercise: a bus has overturned on the Old Ferry road, with 40 aboard.",
        drill=True,
        due_at=now + HOUR,
        now=now,
    )


def keep_up(stage: Stage, now: datetime) -> None:
    """Answer the open polls, leaving the nurse's hospital for a visitor to answer."""
    waiting = PolledHospital.objects.filter(
        still_open(now, "poll__"),
        answer=None,
        facility__active=True,
        facility__code__in=BY_CODE.keys() - {HOME.code, SILENT},
    )
    for row in waiting.select_related("poll", "facility").order_by("id"):
        since = row.chased_at if row.facility.code == ANSWERS_WHEN_CHASED else row.poll.asked_at
        if since and since + _delay(row) <= now:
            _answer(stage, row, since + _delay(row))


STORY = ((5.5 * HOUR, ask_about_supplies), (6 * MINUTE, start_drill))


def _coordinator(stage: Stage) -> Actor:
    home = stage.facility(HOME.code)
    return Actor(StaffDirectory([home]).coordinators(home)[0], "page")


def _delay(row: PolledHospital) -> timedelta:
    return SLOWEST * dice("poll delay", row.poll_id, row.facility.code).random()


def _answer(stage: Stage, row: PolledHospital, now: datetime) -> None:
    poll = row.poll
    hospital, roll = BY_CODE[row.facility.code], dice("poll", poll.pk, row.facility.code)
    services.answer_poll(
        actor=stage.on_duty(row.facility, REPORTER, now.date()),
        poll=poll,
        facility=row.facility,
        values={each.key: _value(each, hospital, roll) for each in poll.questions},
        now=now,
    )


def _value(question: Question, hospital: Hospital, roll: Random) -> Value:
    if question.options:
        return roll.choice(list(question.options))
    if question.type == "text":
        return "Nothing to report"
    room = max(0, 1.1 - hospital.since) * roll.uniform(0.7, 1.3)
    most = {
        **{key: share * hospital.ed_spaces for key, share in CASUALTIES.items()},
        "beds_medsurg": 0.2 * hospital.medsurg_beds,
        "beds_adult_icu": 0.3 * hospital.icu_beds,
    }
    return round(room * most.get(question.key, 0.2 * hospital.icu_beds))
