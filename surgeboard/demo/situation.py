"""The demo coordinator's subscription to the situation report, which the sweep then delivers."""

from datetime import datetime

from facilities.access import Actor
from facilities.models import Person
from regional.situation.notifications import set_subscription
from surgeboard.demo.stage import Stage


def ask_for_reports(stage: Stage, now: datetime) -> None:
    coordinator = Actor(Person.objects.get(username="coordinator"), "page")
    set_subscription(actor=coordinator, region=stage.region, wanted=True, now=now)
