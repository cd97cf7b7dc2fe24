"""The states that some forms need before they can be opened, and changes made to them meanwhile."""

from datetime import timedelta

from allauth.mfa.models import Authenticator
from django.utils import timezone

from alerts.models import Delivery
from bscet.models import CensusRound
from bscet.services.opening import open_unit
from edimpact.services.disasters import declare_disaster, end_disaster
from facilities.access import Actor
from facilities.models import Facility
from hospital.status import status_of
from incidents.polls import services as polls
from statewide.services import report_status
from surgeplan.services.activations import change_level
from tests.cast import pages_as
from tests.exchange.uploads.walking import HISTORY, Walk
from tests.forms.pages import forms_on, post


def by_server():
    hospital = Facility.objects.get(code="0042")
    return {"actor": Actor.operator(), "facility": hospital, "now": timezone.now()}


def standing():
    return status_of(by_server()["facility"], timezone.now()).standing.values


def statuses(**values):
    def report(*_):
        report_status(values=values, **by_server())

    return report


def level(number):
    def change(*_):
        return {"incidents": change_level(level=number, reason="Now", **by_server()).activation}

    return change


def real_incident(*_):
    statuses(clinical="normal")()
    return level(3)()


def disaster(*_):
    declare_disaster(cause="Fire", **by_server())


def next_disaster(*_):
    end_disaster(**by_server())
    declare_disaster(cause="Flood", **by_server())


def earlier_round(*_):
    CensusRound.objects.update(observed_at=timezone.now() - timedelta(hours=4))


def closed_area(records, _):
    return {"units": records["area"]}


def emptied(records, _):
    open_unit(unit=records["area"].pk, census={"occupied": 0}, **by_server())
    return {"units": records["area"]}


def adjusted(_, person):
    level(0)()
    adjust = "/hospitals/0042/beds/response-tool/ratios/"
    [form] = forms_on(pages_as(person).get(adjust), adjust)
    post(pages_as(person), adjust, form.body({"Med/Surg, Patients per RN": 30}, "Save"))


def with_two_step(records, _):
    Authenticator.objects.create(user=records["people"], type="totp", data={})


def failed_mail(*_):
    Delivery.objects.update(channel="email", state=Delivery.State.FAILED, last_error="Refused")


def silent_hospital(records, _):
    asked, server = records["polls"], Actor.operator()
    poll = polls.create_poll(
        actor=server, region=asked.region, kind="mci", due_at=asked.due_at, now=timezone.now()
    )
    return {"polls": poll}


def upload(start, confirmed=False):
    def send(records, person):
        walk = Walk(person, start, "worksheets", HISTORY)
        if confirmed:
            walk.confirm()
        return {"keys": {"import": walk.url.split("/")[-2]}}

    return send
