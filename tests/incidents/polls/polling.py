"""Short ways to send a poll and to answer it."""

from datetime import timedelta

from django.utils import timezone

from alerts.queries import inbox
from facilities.access import Actor
from incidents.polls import queries, services
from statewide.queries import statewide_status_of

CASUALTIES = {"mci_red": 2, "mci_yellow": 5, "mci_green": 20, "mci_black": 0}
OWN = [
    {"label": "Spare ventilators", "type": "number"},
    {"label": "On generator?", "type": "yes_no"},
    {"label": "Oxygen", "type": "choice", "choices": ["Low", "Enough"]},
    {"label": "Needs", "type": "text"},
]


def as_person(person):
    return {"actor": Actor(person, "page") if person else Actor.operator(), "now": timezone.now()}


def ask(region, by=None, kind="mci", minutes=10, **more):
    due_at = timezone.now() + timedelta(minutes=minutes)
    return services.create_poll(region=region, kind=kind, due_at=due_at, **as_person(by), **more)


def answer(poll, facility, values=CASUALTIES, by=None, **more):
    return services.answer_poll(
        poll=poll, facility=facility, values=values, **as_person(by), **more
    )


def close(poll, by=None):
    return services.close_poll(poll=poll, **as_person(by))


def sums(poll):
    """Each total, with the hospitals that it covers."""
    results = queries.results_of(
        poll, queries.polled_hospitals(Actor.operator(), poll.region, poll)
    )
    return {total.question.key: (total.sum, total.answered) for total in results.totals}


def status(facility):
    return statewide_status_of(facility, timezone.now()).values


def told(person):
    return [each.notice for each in inbox(person).filter(notice__key__startswith="poll:").reverse()]
