import gc
from datetime import timedelta

import environ
import pytest
import time_machine
from django.core.cache import cache
from django.utils import timezone
from hypothesis import settings as hypothesis_settings

from alerts.models import Acknowledgment
from alerts.services.recipients import add_address, add_agency
from alerts.webhooks.services import add_webhook
from bscet.services.census import call_round, record_holds
from bscet.services.committee import hold_meeting
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from edimpact.services.specialties import report_specialty
from facilities.access import Actor
from facilities.roles import VIEWER
from facilities.services.invitations import send_invitation
from facilities.services.people import revoke_role
from incidents.polls import services as polls
from regional.displays.services import add_display
from statewide.services import report_status
from surgeplan.services.accommodations import save_draft
from surgeplan.services.activations import change_level
from surgeplan.services.plan import record_delays
from surgeplan.services.requests import request_level, request_resource
from tests.bscet.example import load_example
from tests.caches import clear_process_caches
from tests.cast import api_as, at, make_facility, make_person, make_region, report
from tests.mail_server import MailServer

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from going through every module and test, time after time."""
    gc.freeze()


def pytest_sessionfinish():
    """The same for all that the tests left, which would otherwise delay the exit by seconds."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _as_deployed(settings):
    settings.EMAIL_BACKEND = "alerts.email_backend.OutboxBackend"  # pytest-django swaps in its own
    cache.clear()
    clear_process_caches()


@pytest.fixture
def clock():
    """Stands still at 10:05 in New York, five minutes into the AM collection, until moved."""
    with time_machine.travel(at("10:05").timestamp(), tick=False) as traveller:
        yield lambda moment: traveller.move_to(moment.timestamp())


@pytest.fixture
def mail_server(settings):
    server = MailServer()
    server.start()
    settings.MAIL_SERVER = environ.Env.email_url_config(server.url)
    yield server
    server.stop()


@pytest.fixture
def state(db, clock):
    return make_region("Empire")


@pytest.fixture
def region(state):
    return make_region("Harbor", state)


@pytest.fixture
def hospital(region):
    return make_facility("0042", "Mercy General", region, phone="555-0142")


@pytest.fixture
def next_door(region):
    return make_facility("0043", "St. Anne", region)


@pytest.fixture
def far_away(db, clock):
    return make_facility("9001", "Desert View", make_region("Mesa", time_zone="America/Phoenix"))


@pytest.fixture
def nurse(hospital):
    return make_person("nurse", "reporter", hospital)


@pytest.fixture
def supervisor(hospital):
    return make_person("supervisor", "supervisor", hospital)


@pytest.fixture
def neighbor(next_door):
    return make_person("neighbor", "supervisor", next_door)


@pytest.fixture
def coordinator(region):
    return make_person("coordinator", "coordinator", region)


@pytest.fixture
def dispatcher(region):
    return make_person("dispatcher", "viewer", region)


@pytest.fixture
def outsider(far_away):
    return make_person("outsider", "health_officer", far_away.region)


@pytest.fixture
def administrator(state):
    person = make_person("administrator", "coordinator", state)
    person.is_superuser = True
    person.save()
    return person


@pytest.fixture
def records(hospital, nurse):
    """One of everything that has an id in an address, all belonging to the hospital."""
    api_as(nurse)
    server, region, now = Actor.operator(), hospital.region, timezone.now()
    at_hospital = {"actor": server, "facility": hospital, "now": now}
    agency = add_agency(actor=server, region=region, name="EMS", email="ems@example.org", now=now)
    add_display(actor=server, place=region, name="Lobby", now=now)
    declare_disaster(cause="Burst main", **at_hospital)
    end_disaster(**at_hospital)
    report_specialty(specialty="helipad", status="closed", **at_hospital)
    statuses = {"diversion": "full", "clinical": "level_1", "beds_medsurg": 4}
    report_status(values=statuses, **at_hospital)
    units = load_example(hospital)
    record_holds(values={"ed_holds": 5, "isolation_available": 3}, **at_hospital)
    call_round(**at_hospital)
    record_delays(minutes={"triage": 45}, **at_hospital)
    change_level(level=2, reason="Bus crash", **at_hospital)
    drill = change_level(level=1, reason="Practice", drill=True, **at_hospital).activation
    later = now + timedelta(hours=4)
    asked = {"office": "State", "contact": "Desk", "problem": "Crowding", "beds": 10}
    cots = [{"label": "Spare cots", "type": "number"}]
    poll = polls.create_poll(
        actor=server, region=region, kind="custom", questions=cots, due_at=later, now=now
    )
    polls.answer_poll(poll=poll, values={"q1": 4}, **at_hospital)
    revoke_role(actor=server, grant=make_person("leaver", "viewer", hospital).grants.get(), now=now)
    invited = send_invitation(
        actor=server, place=hospital, role=VIEWER, full_name="Pat Lee", username="pat", now=now
    )
    return {
        "polls": poll,
        "incidents": drill,
        "resources": request_resource(what="Cots", quantity=9, needed_by=later, **at_hospital),
        "level-requests": request_level(level=3, reason="More are coming", **at_hospital),
        "accommodations": save_draft(draft=None, values=asked, **at_hospital),
        "units": units["2L"],
        "area": units["PACU"],
        "meetings": hold_meeting(notes="Agreed to open the PACU", **at_hospital),
        "worksheets": report(hospital, by=nurse),
        "ed-impact": record_impact(figures=ImpactFigures(20, 10, 11, 2, 3), **at_hospital),
        "people": nurse,
        "invitations": invited,
        "join": invited,
        "roles": nurse.grants.get(),
        "tokens": nurse.api_tokens.get(),
        "agencies": agency,
        "addresses": add_address(
            actor=server, name="Pager", url="json://127.0.0.1:1", owner=agency, now=now
        ),
        "webhooks": add_webhook(
            actor=Actor(make_person("keeper", "supervisor", hospital), "page"),
            place=hospital,
            name="Dispatch",
            url="https://dispatch.invalid/",
            kinds=["status"],
            now=now,
        ),
        "displays": region.displays.get(),
        "acknowledge": Acknowledgment.objects.get(agency=agency),
    }
