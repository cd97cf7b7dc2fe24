"""Short ways to make something happen at a hospital, and to see who heard of it."""

from django.utils import timezone

from alerts.queries import inbox
from alerts.services.recipients import add_address, add_agency
from alerts.services.subscriptions import subscribe
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from facilities.access import Actor
from hospital.tasks import watch_journal
from statewide.services import report_status


def _act(service, facility, by=None, **arguments):
    actor = Actor(by, "page") if by else Actor.operator()
    service(actor=actor, facility=facility, now=timezone.now(), **arguments)
    watch_journal()


def set_status(facility, by=None, observed_at=None, **values):
    _act(report_status, facility, by, values=values, observed_at=observed_at)


def score_ed(facility, figures, observed_at=None):
    _act(record_impact, facility, figures=figures, observed_at=observed_at)


def declare(facility, by=None):
    _act(declare_disaster, facility, by, cause="Burst main")


def end(facility):
    _act(end_disaster, facility)


def follow(person, place, **levels):
    subscribe(actor=Actor(person, "page"), place=place, levels=levels, muted=[], now=timezone.now())


def list_agency(region, name="EMS", **more):
    email = f"{name.lower()}@example.org"
    now = timezone.now()
    return add_agency(
        actor=Actor.operator(), region=region, name=name, email=email, now=now, **more
    )


def give_pager(owner, url):
    return add_address(
        actor=Actor.operator(), name="Pager", url=url, owner=owner, now=timezone.now()
    )


def heard(person, kind=""):
    """The subjects in a person's inbox, the oldest first, without the usual hospital's name."""
    found = inbox(person).filter(notice__key__startswith=kind).reverse()
    return [each.notice.subject.replace("Mercy General: ", "") for each in found]
