"""Markup and formulas in every text field stay text in every page, message and export."""

import csv
import io
import json
import re
import zipfile
from datetime import timedelta

from django.apps import apps
from django.db.models import CharField, F, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone
from lxml import etree

from alerts import outbox
from alerts.models import EMAIL, Attempt, Delivery, Push
from bscet.rules.sheets import SHEETS
from bscet.services.committee import change_sheet, hold_meeting
from edimpact.services.disasters import declare_disaster
from edimpact.services.specialties import add_specialty, report_specialty
from exchange.uploads.kinds import kinds_for
from exchange.uploads.services import receive_upload
from facilities.access import Actor
from facilities.models import Facility, Person
from incidents.polls import services as polls
from regional.situation.notifications import mail_reports, set_subscription
from statewide.services import report_status
from surge.reminders import send_due_reminders
from surgeplan.services.accommodations import record_decision, save_draft
from surgeplan.services.activations import change_level
from surgeplan.services.plan import change_checklist, change_settings
from surgeplan.services.requests import answer_request, request_level, request_resource
from tests.cast import OVERRUN, at, pages_as, report
from tests.surgeboard.routes import filled, patterns, with_keys
from tests.surgeboard.text_fields import HOLDING_TYPED, OTHER, TYPED, in_the_models, listed


def markup(number=""):
    """A formula, a way out of either kind of attribute, and a tag. It fits in a ZIP code."""
    return f"""='" zz="<zz{number}>"""


def write_into_columns():
    for number, (label, name) in enumerate(listed(TYPED)):
        # The id keeps unique fields unique.
        text = Concat(Value(markup(number)), Cast(F("pk"), CharField()))
        assert apps.get_model(label).objects.update(**{name: text}), f"Make a {label} first."


def type_into_services(records, person):
    """Reports that hold markup, from people and places whose names are markup."""
    text, now = markup(), timezone.now()
    actor, hospital = Actor(person, "page"), Facility.objects.get(code="0042")
    by, region = {"actor": actor, "now": now}, hospital.region
    here, later = {"facility": hospital, **by}, now + timedelta(hours=1)

    report(hospital, OVERRUN, "extra", by=person)
    statuses = {"diversion": "special", "diversion_services": [text], "diversion_comment": text}
    statuses |= {"facility_status": "compromised", "facility_comment": text}
    statuses |= {"emergency_operations": "active", "emergency_comment": text}
    report_status(values=statuses, **here)
    declare_disaster(cause=text, **here)
    add_specialty(region=region, name=text, kind="service", **by)
    own = apps.get_model("edimpact.SpecialtyList").objects.get().entries[-1]
    report_specialty(specialty=own[0], status="closed", **here)
    change_checklist(level=3, sections={"staffing": [text]}, **here)
    change_settings(values={"own_contacts": [text]}, **here)
    change_level(level=0, reason=text, drill=True, **here)
    asked = request_resource(what=text, quantity=1, needed_by=later, **here)
    answer_request(asked=asked, outcome="withdrawn", said=text, **by)
    answer_request(asked=records["level-requests"], outcome="withdrawn", said=text, **by)
    change_level(level=0, reason=text, **here)
    incident = change_level(level=3, reason=text, commander=text, **here).activation
    draft = {"office": text, "contact": text, "problem": text, "beds": 1}
    decided = save_draft(draft=None, values=draft | {"facts": ["other"], "other": text}, **here)
    record_decision(draft=decided, granted=True, given_by=text, starts_at=now, ends_at=later, **by)
    for key, scope in ("checklist", str(records["area"].pk)), ("cache", ""):
        row = {column.key: text for column in SHEETS[key].columns if column.kind == "text"}
        change_sheet(sheet=SHEETS[key], scope=scope, added=[{"item": text, **row}], **here)
    questions = [
        {"label": text, "type": "text"},
        {"label": f"{text}?", "type": "choice", "choices": [text, "No"]},
    ]
    poll = polls.create_poll(
        region=region, kind="custom", questions=questions, message=text, due_at=later, **by
    )
    polls.answer_poll(poll=poll, values={"q1": text, "q2": text}, comment=text, **here)
    data = f"Unit,Census,{text}\n{text},4,{text}\n".encode()
    census = kinds_for(actor, hospital)["census"]
    sent = receive_upload(place=hospital, kind=census, name=text, data=data, showing="", **by)
    set_subscription(region=region, wanted=True, **by)
    return records | {
        "polls": poll,
        "level-requests": request_level(level=4, reason=text, **here),
        "meetings": hold_meeting(notes=text, **here),
        "keys": records["keys"] | {"import": sent.key},
    }, [
        f"accommodations/{decided.pk}/",
        f"incidents/{incident.pk}/",
        f"incidents/{incident.pk}/report/",
    ]


def assert_no_tag_of_ours(tree, where):
    for element in tree.iter(etree.Element):
        names = [etree.QName(element).localname, *element.attrib]
        assert not any(name.lower().startswith("zz") for name in names), where


def read(response, where):
    """Checks an answer as the kind of file that it claims to be, and returns its text."""
    body, kind = response.getvalue(), response["Content-Type"].partition(";")[0]
    assert not any("<zz" in value for value in response.headers.values()), where
    if kind == "text/html":
        text = body.decode()
        assert "<zz" not in text.lower(), where
        assert "&amp;lt;zz" not in text, f"{where} escapes twice"
        if text.strip():
            assert_no_tag_of_ours(etree.HTML(text), where)
        return text
    if kind == "text/csv":
        for row in csv.reader(io.StringIO(body.decode("utf-8-sig"))):
            assert not any(cell.startswith("=") for cell in row), where
    elif kind.endswith("spreadsheetml.sheet"):
        with zipfile.ZipFile(io.BytesIO(body)) as book:
            parts = [book.read(name) for name in book.namelist() if name.endswith(".xml")]
        for part in map(etree.fromstring, parts):
            assert_no_tag_of_ours(part, where)
            assert not any(" zz=" in (formula.text or "") for formula in part.iter("{*}f")), where
        body = b"".join(parts)
    elif kind.endswith("xml"):
        assert_no_tag_of_ours(etree.fromstring(body), where)
    elif kind.endswith("json"):
        json.loads(body)
    else:
        assert kind == "text/plain", f"{where} is of a kind that this test cannot read"
    return body.decode()


def test_every_text_field_is_accounted_for():
    known = [*listed(TYPED), *listed(HOLDING_TYPED), *listed(OTHER)]
    assert sorted(known) == sorted(in_the_models()), "Bring text_fields.py up to date."


def test_markup_stays_text_everywhere(records, next_door, administrator, clock, mail_server):
    records, now = with_keys(records), timezone.now()
    delivery = Delivery.objects.first()
    push = Push.objects.create(webhook=records["webhooks"], delivery=delivery, test=False)
    Attempt.objects.create(push=push, at=now, outcome="Refused")
    addresses = dict(Person.objects.values_list("pk", "email"))
    write_into_columns()
    for pk, email in addresses.items():  # or no mail could be sent
        Person.objects.filter(pk=pk).update(email=email)
    Delivery.objects.update(state=Delivery.State.FAILED)
    administrator.refresh_from_db()
    records, surge_pages = type_into_services(records, administrator)
    for label, name in listed(HOLDING_TYPED):
        held = apps.get_model(label).objects.values_list(name, flat=True)
        assert "<zz" in str(list(held)), f"Put markup into {label}.{name}."

    clock(at("10:59"))
    send_due_reminders(now=timezone.now())
    mail_reports(now=timezone.now())
    outbox.deliver(EMAIL, timezone.now)
    assert sum("<zz" in message["Subject"] for message in mail_server.messages) > 5
    for message in mail_server.messages:
        assert [part.get_content_type() for part in message.walk()] == ["text/plain"]
        assert "&lt;" not in message["Subject"] + message.get_content()

    write_into_columns()
    client, shown = pages_as(administrator), set()
    paths = [filled(route, records) for route in patterns() if route != "/api/v1/schema/"]
    paths += [*(f"/hospitals/0042/surge/{page}" for page in surge_pages), "/no-such-page/<zz>/"]
    for path in paths:
        response = client.get(path)
        opens = response.status_code in (200, 302, 405)
        assert opens or "<zz>" in path, f"{path} answers {response.status_code}"
        shown |= set(re.findall(r"zz(\d+)", read(response, path)))
    assert [field for number, field in enumerate(listed(TYPED)) if str(number) not in shown] == []
