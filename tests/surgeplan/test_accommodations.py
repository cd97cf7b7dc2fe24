import pytest
from django.urls import reverse

from alerts.models import Notice
from surgeplan.models import Accommodation
from surgeplan.tasks import watch_accommodations
from tests.cast import at, pages_as
from tests.reading import submit, text_of

NEW = reverse("new_accommodation", args=["0042"])
ASKED = {"office": "District 4", "contact": "Desk", "problem": "<i>Flu</i>", "beds": "12"}
TERM = {"starts_at": "2027-01-12T12:00", "ends_at": "2027-01-19T12:00"}


def url(name):
    return reverse(name, args=["0042", Accommodation.objects.get().pk])


def decide(client, **changes):
    given = {"granted": "yes", "given_by": "R. Diaz", **TERM} | changes
    return client.post(url("decide_accommodation"), given)


def reminders():
    watch_accommodations()
    notices = Notice.objects.filter(key__startswith="accommodation.").order_by("id")
    return [notice.subject for notice in notices]


@pytest.fixture
def drafter(supervisor):
    client = pages_as(supervisor)
    assert submit(client, NEW, **ASKED, facts=["rescheduled", "area"]).status_code == 302
    return client


def test_a_draft_prints_with_its_facts_and_room_to_sign(drafter):
    submit(drafter, url("edit_accommodation"), beds="15", other="A burst main")
    page = drafter.get(url("accommodation"))
    assert [holds for _, holds in page.context["facts"]] == [True, False, False, False, True, True]
    assert page.context["record"].beds == 15
    for said in ("Draft", "District 4", "<i>Flu</i>", "A burst main", "Signature"):
        assert said in text_of(page)


def test_a_nurse_reads_it_and_a_neighbor_does_not(drafter, nurse, neighbor):
    assert pages_as(nurse).get(url("accommodation")).status_code == 200
    assert decide(pages_as(nurse)).status_code == 403
    assert pages_as(neighbor).get(url("accommodation")).status_code == 403


def test_odd_input_in_a_draft_gets_an_error_on_its_field(supervisor):
    client = pages_as(supervisor)
    for name, value in [("beds", "0"), ("beds", "1e9"), ("problem", "\x00"), ("facts", "none")]:
        assert client.post(NEW, ASKED | {name: value}).context["form"].errors.keys() == {name}
    assert client.post(NEW, ASKED | {"facts": "other"}).context["form"].errors.keys() == {"other"}
    assert not Accommodation.objects.exists()


def test_a_permission_needs_a_likely_start_and_a_later_end(drafter):
    odd = {
        "starts_at": ["", "2026-01-12T12:00", "0001-01-01T00:00+14:00", "9999-12-31T23:59"],
        "ends_at": ["", "2027-01-12T12:00", "2029-01-12T12:00", "9999-12-31T23:59-12:00"],
    }
    for name, values in odd.items():
        for value in values:
            assert decide(drafter, **{name: value}).context["form"].errors.keys() == {name}
    assert Accommodation.objects.get().granted is None


def test_a_refusal_needs_no_term_and_is_final(drafter):
    decide(drafter, granted="no", starts_at="", ends_at="")
    assert drafter.get(url("accommodation")).context["state"] == "Refused"
    assert "has been decided" in text_of(decide(drafter))
    assert "has been decided" in text_of(drafter.post(url("edit_accommodation"), ASKED))
    for name in ("edit_accommodation", "decide_accommodation"):
        assert drafter.get(url(name)).url == url("accommodation")


def test_a_permission_is_reminded_of_once_and_then_expires(drafter, supervisor, clock):
    def state():
        return pages_as(supervisor).get(url("accommodation")).context["state"]

    decide(drafter, conditions="No hallway beds")
    assert state() == "Granted, not yet started"
    assert "No hallway beds" in text_of(drafter.get(url("accommodation")))
    clock(at("11:59", "2027-01-18"))
    assert (state(), reminders()) == ("In force", [])
    clock(at("12:00", "2027-01-18"))
    ends = "Mercy General: permission for 12 more beds ends Jan 19, 2027, 12:00 EST"
    assert reminders() == reminders() == [ends]
    assert supervisor in {each.person for each in Notice.objects.get(subject=ends).deliveries.all()}
    clock(at("12:00", "2027-01-19"))
    assert state() == "Expired"
    assert reminders() == reminders() == [ends, ends.replace("ends", "ended")]


def test_a_short_permission_is_reminded_of_in_its_last_quarter(drafter, clock):
    decide(drafter, ends_at="2027-01-12T20:00")
    clock(at("17:59"))
    assert reminders() == []
    clock(at("18:00"))
    assert len(reminders()) == 1
