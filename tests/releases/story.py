"""Fills an installation with every kind of record, using the code of release 5dd1ab7.

`record.py` runs it in a copy of the release, so every import here is the release's own.
"""

import json
import re
from datetime import timedelta
from io import StringIO

from allauth.account.models import EmailAddress
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from alerts.models import Attempt, Push
from alerts.services.subscriptions import subscribe
from alerts.webhooks.services import send_test
from bscet.services.opening import open_unit
from edimpact.services.specialties import add_specialty
from exchange.uploads import services as uploads
from exchange.uploads.jobs import process_if_small
from exchange.uploads.kinds import FACILITIES
from facilities.access import Actor
from facilities.services.tokens import issue_token
from regional.displays.services import add_display
from regional.outlook.services import refresh_outlooks
from regional.rollups.services import roll_up_changes
from regional.situation.notifications import set_subscription
from surgeboard.monitoring import heartbeats
from surgeplan.services.activations import tick
from tests import cast, conftest
from tests.facilities.logins import steps
from tests.surgeboard import routes
from tests.surgeboard.backup.filling import fill_every_model
from tests.surgeboard.test_routes import EXPECTED, ROUTES

HOSPITALS = """code,name,state,latitude,longitude,time_zone
0043,St. Anne’s Hôpital,NY,42.65,-73.75,
0044,Lakeshore,NY,,,America/Chicago
0045,Hilltop,NY,,,
"""


def tell(folder):
    """Returns what a person would have kept: passwords, tokens, cookies and links."""
    now, server = timezone.now(), Actor.operator()
    state = cast.make_region("Empire")
    region = cast.make_region("Harbor", state)
    hospital = cast.make_facility("0042", "Mercy General", region, phone="555-0142")
    nurse = cast.make_person("nurse", "reporter", hospital)
    administrator = cast.make_person("administrator", "coordinator", state)
    administrator.is_superuser = True
    administrator.save()
    as_nurse, as_administrator = Actor(nurse, "page"), Actor(administrator, "page")

    upload = _import_hospitals(as_administrator, region)
    _import_history(folder)
    records = routes.with_keys(conftest.records.__wrapped__(hospital, nurse))
    records["worksheets"] = cast.report(hospital, cast.STRAINED, by=nurse)

    drill = records["incidents"]
    tick(actor=as_nurse, activation=drill, step=next(iter(drill.steps(1))), done=True, now=now)
    open_unit(actor=server, facility=hospital, unit="PACU", census={"occupied": 2}, now=now)
    add_specialty(actor=server, region=region, name="Hand surgery", kind="service", now=now)
    subscribe(actor=as_nurse, place=hospital, levels={"diversion": 1}, muted=[], now=now)
    set_subscription(actor=as_administrator, region=region, wanted=True, now=now)
    send_test(actor=as_administrator, webhook=records["webhooks"], now=now)
    Attempt.objects.create(push=Push.objects.get(), at=now, status=503, outcome="Unavailable")
    EmailAddress.objects.create(user=nurse, email=nurse.email, primary=True)
    heartbeats.record_success(task=heartbeats.SWEEP, now=now)
    roll_up_changes(now=now)
    while refresh_outlooks(now=now):
        pass

    cast.make_person("careful", "supervisor", hospital)
    two_step_key, recovery_codes = steps.set_up(steps.log_in("careful"))
    steps.log_in("nobody", "a wrong password")
    token = issue_token(actor=server, person=nurse, name="Interface", now=now)
    answer = Client().post(
        "/api/v1/facilities/0042/status-reports/",
        json.dumps({"beds_medsurg": 7}),
        "application/json",
        headers={"Authorization": f"Bearer {token}", "Idempotency-Key": "first"},
    )
    assert answer.status_code == 201, answer.text
    kept = {
        "password": cast.PASSWORD,
        "token": token,
        "two_step_key": two_step_key,
        "recovery_code": recovery_codes[0],
        "session": steps.log_in("nurse").cookies["sessionid"].value,
        "display": add_display(actor=server, place=region, name="Dispatch", now=now),
        "acknowledge": records["acknowledge"].get_absolute_url(),
        "addresses": _addresses(records, upload),
    }
    fill_every_model()
    return kept


def _import_hospitals(actor, region):
    now, data = timezone.now(), HOSPITALS.encode()
    upload = uploads.receive_upload(
        actor=actor, place=region, kind=FACILITIES, name="list.csv", data=data, showing="", now=now
    )
    uploads.confirm_columns(upload=upload, mapping=upload.mapping, answers={}, now=now)
    upload.refresh_from_db()
    process_if_small(upload)
    upload.refresh_from_db()
    assert uploads.apply(upload=upload, revision=upload.revision, skip_invalid=False, now=now)
    upload.refresh_from_db()
    process_if_small(upload)
    return upload


def _import_history(folder):
    """Ten weeks of one hospital, which is enough for an outlook."""
    today = timezone.now().date()
    lines = ["facility,date,period,medsurg_beds,medsurg_occupied,icu_beds,icu_occupied"]
    lines += [
        f"0043,{today - timedelta(days=back)},am,100,{70 + back % 7},10,{5 + back % 3}"
        for back in range(1, 71)
    ]
    file = folder / "history.csv"
    file.write_text("\n".join(lines))
    call_command("import_worksheets", file, "--region", "harbor", stdout=StringIO())


def _addresses(records, upload):
    """A real address for each route that gives the administrator a page."""
    found = {}
    for route, pattern in ROUTES.items():
        answers = EXPECTED[route].get("GET", {})
        if not route.startswith("/api/v1/") and answers.get("admin") in ("200", "302"):
            found[route] = routes.filled(pattern, records)
            if route.startswith("/regions/"):
                found[route] = re.sub(r"(?<=/import/)\w{32}", upload.key, found[route])
    found["/hospitals/<code>/import/template/"] += "?kind=units&format=csv"
    found["/regions/<slug>/import/template/"] += "?kind=facilities&format=csv"
    return found
