from django.utils import timezone

from alerts.recipient_wording import recipients_sentence
from alerts.services import Message, send
from tests.alerts.telling import give_pager, list_agency
from tests.cast import make_person


def said(**recipients):
    send(messages=[Message("round", "Count", "Count now.", **recipients)], now=timezone.now())
    return recipients_sentence("round", otherwise="Call them.")


def test_an_agency_is_not_told_while_mail_is_off(region):
    assert said(agencies=[list_agency(region)]) == "Nobody was told. Call them."


def test_an_inbox_alone_is_not_taken_for_a_message_on_its_way(nurse, supervisor, mail_server):
    assert said(people=[nurse, supervisor], muted={nurse: ["email"]}) == (
        "A message is on its way to supervisor. nurse will see it only in the Surgeboard inbox."
    )


def test_many_people_are_counted_and_an_agency_is_named_once(hospital, mail_server):
    people = [make_person(name, "reporter", hospital) for name in "abcd"]
    agency = list_agency(hospital.region)
    give_pager(agency, "json://127.0.0.1:1")

    assert said(people=people, agencies=[agency]) == "A message is on its way to 4 people and EMS."
