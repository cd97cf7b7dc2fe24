import pytest
from django.urls import reverse
from django.utils import timezone

from alerts.models import Notice
from facilities.models import JournalEntry
from facilities.models.faults import Fault
from facilities.queries import StaffDirectory
from surgeplan.models import Accommodation
from surgeplan.tasks import watch_accommodations
from surgeplan.topics import PermissionEnding
from tests.cast import at, make_person, pages_as
from tests.reading import fields_of, submit, text_of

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


def correct(client, **changes):
    return submit(client, url("decide_accommodation"), **changes)


def test_a_refusal_needs_no_term_and_ends_the_editing(drafter):
    decide(drafter, granted="no", starts_at="", ends_at="")
    assert drafter.get(url("accommodation")).context["state"] == "Refused"
    assert "has been decided" in text_of(drafter.post(url("edit_accommodation"), ASKED))
    assert "has been decided" in text_of(drafter.post(url("discard_accommodation")))
    for name in ("edit_accommodation", "discard_accommodation"):
        assert drafter.get(url(name)).url == url("accommodation")


def test_a_permission_that_has_already_ended_is_questioned(drafter):
    term = {"starts_at": "2027-01-02T12:00", "ends_at": "2027-01-09T12:00"}
    asked = submit(drafter, url("decide_accommodation"), granted="yes", given_by="Lee", **term)
    assert "already ended on Jan 9, 2027, 12:00 EST" in text_of(asked)
    assert Accommodation.objects.get().granted is None
    drafter.post(url("decide_accommodation"), fields_of(asked))
    assert drafter.get(url("accommodation")).context["state"] == "Expired"


def test_a_decision_is_corrected_and_the_journal_keeps_both(drafter):
    decide(drafter, conditions="No hallway beds")
    assert "Correct the decision" in text_of(drafter.get(url("accommodation")))
    correct(drafter)
    correct(drafter, given_by="R. Díaz")
    record = Accommodation.objects.get()
    assert (record.conditions, record.ends_at) == ("No hallway beds", at("12:00", "2027-01-19"))
    assert correct(drafter, ends_at="").context["form"].errors.keys() == {"ends_at"}

    correct(drafter, granted="no")

    assert Accommodation.objects.values_list("granted", "ends_at").get() == (False, None)
    _, name, refusal = JournalEntry.objects.filter(action="accommodation.decided").order_by("id")
    assert name.data == {"id": record.pk, "given_by": ["R. Diaz", "R. Díaz"]}
    assert refusal.summary == "Corrected: R. Díaz refused the request for 12 more beds"


def test_a_decision_typed_beside_a_colleagues_asks_before_replacing_it(drafter):
    opened = fields_of(drafter.get(url("decide_accommodation")))
    decide(drafter)
    asked = drafter.post(url("decide_accommodation"), opened | {"granted": "no", "given_by": "Lee"})
    assert "Decision Was: blank Now: Granted Yours: Refused" in text_of(asked)
    assert Accommodation.objects.get().granted


def test_only_a_corrected_end_is_reminded_of_again(drafter, supervisor, clock):
    decide(drafter)
    clock(at("13:00", "2027-01-18"))
    pages = pages_as(supervisor)
    assert len(reminders()) == 1
    correct(pages, conditions="No hallway beds")
    assert len(reminders()) == 1
    correct(pages, ends_at="2027-01-26T12:00")
    assert len(reminders()) == 1
    clock(at("13:00", "2027-01-25"))
    assert reminders()[1:] == [
        "Mercy General: permission for 12 more beds ends Jan 26, 2027, 12:00 EST"
    ]


def test_a_discarded_draft_leaves_the_list_and_takes_no_decision(drafter):
    assert "12 more beds will leave" in text_of(drafter.get(url("discard_accommodation")))
    overview = submit(drafter, url("discard_accommodation")).url
    assert drafter.get(overview).context["accommodations"] == []
    assert drafter.get(url("accommodation")).context["state"] == "Discarded"
    assert "has been discarded" in text_of(decide(drafter))


def test_one_hospitals_failure_stops_no_other_reminder(drafter, next_door, clock, monkeypatch):
    decide(drafter)
    twin = Accommodation.objects.get()
    twin.pk, twin.facility = None, next_door
    twin.save()
    make_person("next", "supervisor", next_door)
    at_hospital = StaffDirectory.at

    def damaged(self, facility, *roles):
        return 1 / 0 if facility.code == "0042" else at_hospital(self, facility, *roles)

    clock(at("13:00", "2027-01-18"))
    with monkeypatch.context() as patch:
        patch.setattr(StaffDirectory, "at", damaged)
        assert [subject.partition(":")[0] for subject in reminders()] == ["St. Anne"]
    assert Fault.objects.get().subject_name == "Mercy General"
    assert (len(reminders()), Fault.objects.count()) == (2, 0)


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


def test_a_queued_reminder_is_overtaken_by_a_corrected_end(drafter, supervisor, clock):
    decide(drafter)
    clock(at("13:00", "2027-01-18"))
    reminders()
    queued = Notice.objects.get(key__startswith="accommodation.")
    assert PermissionEnding(queued).overtaken(timezone.now()) == ""
    clock(at("13:05", "2027-01-18"))
    correct(pages_as(supervisor), ends_at="2027-01-26T12:00")
    assert PermissionEnding(queued).overtaken(timezone.now()) == "The decision has been corrected."
