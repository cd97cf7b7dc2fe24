import pytest
from django.core.exceptions import ValidationError

from regional.polls.chasing import chase_now
from regional.tasks import chase_polls
from tests.cast import at, change_facility, make_person
from tests.regional.polls.polling import answer, as_person, ask, close, told


def leads(person):
    return [each.subject.partition(": Mass")[0] for each in told(person)]


def test_the_sweep_runs_it(settings):
    assert chase_polls.name in settings.SWEEP_TASKS


def test_the_silent_are_chased_halfway_at_the_deadline_and_once_after(
    region, nurse, next_door, neighbor, coordinator, clock
):
    answer(ask(region, coordinator), next_door)
    sent = {}
    for moment in ("10:09", "10:10", "10:14", "10:15", "10:29", "10:30", "12:00"):
        clock(at(moment))
        chase_polls()
        chase_polls()
        sent[moment] = len(told(nurse))
    assert list(sent.values()) == [1, 2, 2, 3, 3, 4, 4]
    assert leads(nurse)[1:] == ["Reminder: answer by 10:15 EST", "Overdue", "Overdue"]
    assert len(told(neighbor)) == 1
    [listed] = told(coordinator)
    assert listed.body.endswith("come from:\n\n- Mercy General, 555-0142")


def test_after_an_outage_only_the_latest_reminder_goes(region, nurse, coordinator, clock):
    ask(region, coordinator)
    clock(at("11:00"))
    chase_polls()
    assert leads(nurse) == ["Answer by 10:15 EST", "Overdue"]
    assert leads(coordinator) == ["No answer from 1 hospital"]


def test_a_closed_poll_or_an_inactive_hospital_is_not_chased(
    region, nurse, neighbor, next_door, clock
):
    close(ask(region, facilities=["0042"]))
    ask(region, facilities=["0043"])
    change_facility(next_door, active=False)
    clock(at("10:15"))
    chase_polls()
    assert (len(told(nurse)), len(told(neighbor))) == (1, 1)


def test_chase_now_goes_at_most_once_a_minute(region, hospital, nurse, coordinator, clock):
    poll = ask(region)
    assert chase_now(poll=poll, **as_person(coordinator)) == [hospital]
    with pytest.raises(ValidationError, match="less than a minute"):
        chase_now(poll=poll, **as_person(coordinator))
    clock(at("10:06"))
    chase_now(poll=poll, **as_person(coordinator))
    assert (len(told(nurse)), poll.hospitals.get().chases) == (3, 2)
    answer(poll, hospital)
    with pytest.raises(ValidationError, match="has answered"):
        chase_now(poll=poll, **as_person(coordinator))


def test_a_hospital_with_nobody_to_tell_never_counts_as_chased(region, hospital, coordinator):
    poll = ask(region)
    with pytest.raises(ValidationError, match="Call them"):
        chase_now(poll=poll, **as_person(coordinator))
    assert poll.hospitals.values_list("alerted", "chases").get() == (False, 0)
    make_person("new", "reporter", hospital)
    chase_now(poll=poll, **as_person(coordinator))
    assert poll.hospitals.values_list("alerted", "chases").get() == (True, 1)
