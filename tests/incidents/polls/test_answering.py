import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from alerts.models import Notice
from facilities.models import JournalEntry
from incidents.polls import services
from incidents.polls.models import Poll, PollAnswer
from incidents.polls.reminders import remind_now
from incidents.tasks import chase_polls
from statewide.models import StatusReport
from tests.cast import api_as, at, at_once, change_facility, make_facility, make_person, make_region
from tests.facilities.test_journal import several_writers
from tests.incidents.polls.polling import (
    CASUALTIES,
    OWN,
    answer,
    as_person,
    ask,
    close,
    status,
    sums,
    told,
)


def asked(poll):
    return sorted(poll.hospitals.values_list("facility__code", flat=True))


def test_everyone_who_can_report_gets_a_link_to_the_form(region, nurse, supervisor, hospital):
    viewer = make_person("watcher", "viewer", hospital)
    poll = ask(region, message="Bus crash")
    [notice] = told(nurse)
    assert notice.subject == "Answer by 10:15 EST: Mass casualty poll (Mercy General)"
    assert "Bus crash" in notice.body
    assert notice.link == f"/hospitals/0042/polls/{poll.pk}/"
    assert (told(supervisor), told(viewer)) == ([notice], [])


def test_a_poll_goes_to_all_active_hospitals_or_a_sub_region_or_some(region, hospital, next_door):
    make_facility("1", "Uphill", make_region("North", region))
    change_facility(next_door, active=False)
    assert asked(ask(region)) == ["0042", "1"]
    assert asked(ask(region, sub_region="north")) == ["1"]
    assert asked(ask(region, facilities=["0042", "0042"])) == ["0042"]


@pytest.mark.parametrize(
    "wrong",
    [
        *({"facilities": each} for each in ([], ["9001"], ["0042", "nowhere"])),
        *({"sub_region": each} for each in ("mesa", "empire")),
        {"sub_region": "harbor", "facilities": ["0042"]},
        *({"minutes": each} for each in (0, 7 * 24 * 60 + 1)),
    ],
)
def test_a_refused_poll_stores_nothing(region, nurse, far_away, wrong):
    with pytest.raises(ValidationError):
        ask(region, **wrong)
    assert (Poll.objects.count(), told(nurse)) == (0, [])


def test_only_a_coordinator_asks_and_only_a_hospitals_own_people_answer(
    region, hospital, supervisor, neighbor, coordinator
):
    with pytest.raises(PermissionDenied):
        ask(region, supervisor)
    poll = ask(region, coordinator)
    with pytest.raises(PermissionDenied):
        answer(poll, hospital, by=neighbor)
    with pytest.raises(PermissionDenied):
        close(poll, supervisor)
    assert not answer(poll, hospital, by=supervisor).on_behalf
    assert answer(poll, hospital, by=coordinator).on_behalf


def test_a_hospital_that_was_not_asked_cannot_answer(region, hospital, next_door):
    with pytest.raises(ValidationError, match="was not asked"):
        answer(ask(region, facilities=["0042"]), next_door)


def test_standard_answers_alone_become_the_status(region, hospital):
    poll = ask(region, questions=OWN[:1])
    answer(poll, hospital, {"mci_red": 0, "mci_green": 9, "q1": 3})
    assert status(hospital) == {"mci_red": 0, "mci_green": 9}
    answer(ask(region, kind="beds"), hospital, {"beds_burn": 2})
    assert status(hospital)["beds_burn"] == 2


def test_an_answer_and_its_status_are_saved_together(region, hospital, monkeypatch):
    poll = ask(region)

    def fail(**arguments):
        raise RuntimeError

    monkeypatch.setattr(services, "report_status", fail)
    with pytest.raises(RuntimeError):
        answer(poll, hospital)
    assert (PollAnswer.objects.count(), sums(poll)["mci_red"]) == (0, (None, 0))


def test_a_drill_changes_no_status_or_feed_and_marks_every_message(
    region, hospital, nurse, neighbor, coordinator, clock
):
    api = api_as(coordinator)
    feeds = ["/api/v1/regions/harbor/status/", "/api/v1/changes/", "/api/v1/regions/harbor/polls/"]
    before = [api.get(each).json() for each in feeds]
    written, sent = JournalEntry.objects.count(), Notice.objects.count()

    poll = ask(region, coordinator, drill=True)
    answer(poll, hospital, by=nurse)
    remind_now(poll=poll, **as_person(coordinator))
    for feed, was in zip(feeds[1:], before[1:], strict=True):
        assert api.get(feed).json()["results"] == was["results"]
    assert api.get(feeds[0]).json() == before[0]
    clock(at("10:15"))
    chase_polls()
    close(poll)

    assert sums(poll)["mci_red"] == (2, 1)
    assert (status(hospital), StatusReport.objects.count()) == ({}, 0)
    actions = [each.action for each in JournalEntry.objects.order_by("id")[written:]]
    assert actions == [f"drill.poll.{each}" for each in ("asked", "answered", "chased", "closed")]
    notices = Notice.objects.order_by("id")[sent:]
    assert [(each.subject[:5], each.body[:5]) for each in notices] == [("DRILL", "DRILL")] * 5


def test_a_changed_answer_is_a_new_record_and_counts_once(region, hospital, next_door):
    poll = ask(region)
    first = answer(poll, hospital)
    answer(poll, next_door, {"mci_red": 1})
    answer(poll, hospital, CASUALTIES | {"mci_red": 7})
    assert (sums(poll)["mci_red"], sums(poll)["mci_green"]) == ((8, 2), (20, 1))
    assert PollAnswer.objects.get(pk=first.pk).values == CASUALTIES


def test_a_back_dated_answer_replaces_no_later_one(region, hospital):
    poll = ask(region)
    answer(poll, hospital)
    earlier = answer(poll, hospital, {"mci_red": 9}, observed_at=at("10:00"))
    assert [each["code"] for each in earlier.warnings] == ["not_newest"]
    assert (sums(poll)["mci_red"], status(hospital)["mci_red"]) == ((2, 1), 2)


def test_a_late_answer_is_counted_and_marked(region, hospital, next_door, clock):
    poll = ask(region)
    clock(at("10:15"))
    assert not answer(poll, hospital).late
    clock(at("10:15:01"))
    assert answer(poll, hospital).late and answer(poll, next_door).late
    assert {row.facility: row.late for row in poll.hospitals.all()} == {
        hospital: False,
        next_door: True,
    }
    assert sums(poll)["mci_red"] == (4, 2)


def test_a_poll_takes_no_answer_once_closed_by_hand_or_by_the_clock(region, hospital, clock):
    closed, left = ask(region), ask(region)
    close(closed)
    with pytest.raises(ValidationError, match="closed at 10:05"):
        answer(closed, hospital)
    with pytest.raises(ValidationError, match="already closed"):
        close(closed)
    clock(at("22:15"))
    with pytest.raises(ValidationError, match="closed at 22:15"):
        answer(left, hospital)
    assert status(hospital) == {}


@several_writers
@pytest.mark.django_db(transaction=True)
def test_answers_chases_and_a_closing_at_once_lose_and_double_nothing(
    region, hospital, next_door, nurse, neighbor, clock
):
    poll = ask(region)
    clock(at("10:10"))
    at_once(chase_polls, chase_polls, *[lambda: answer(poll, hospital)] * 2)
    assert (sums(poll)["mci_red"], PollAnswer.objects.count()) == ((2, 1), 2)
    assert (len(told(neighbor)), poll.hospitals.get(facility=next_door).chases) == (2, 1)

    def try_to_answer():
        try:
            return answer(poll, next_door)
        except ValidationError:
            return None

    stored, _, _ = at_once(try_to_answer, lambda: close(poll), lambda: ask(region))
    assert sums(poll)["mci_red"] == ((4, 2) if stored else (2, 1))


def test_a_close_that_waited_for_an_answer_is_stamped_after_it(region, hospital, clock):
    poll, closing = ask(region), as_person(None)  # it reads the clock, and then waits for locks
    clock(at("10:06"))
    stored = answer(poll, hospital)
    assert services.close_poll(poll=poll, **closing).closed_at == stored.reported_at


def test_an_answer_from_the_future_outranks_none_and_moves_no_close(region, hospital, clock):
    poll = ask(region)
    clock(at("16:05"))
    answer(poll, hospital, {"mci_red": 9})
    clock(at("10:06"))
    stored = answer(poll, hospital, {"mci_red": 1})
    assert (stored.observed_at, stored.warnings) == (at("10:06"), [])
    assert (sums(poll)["mci_red"], poll.hospitals.get().late) == ((1, 1), False)
    assert close(poll).closed_at == at("10:06")
