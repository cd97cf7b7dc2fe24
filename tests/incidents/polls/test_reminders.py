import pytest
from django.core.exceptions import ValidationError

from facilities.models import Facility
from facilities.models.faults import Fault
from incidents.polls.models import Poll
from incidents.polls.reminders import remind_now
from incidents.tasks import chase_polls
from tests.cast import at, change_facility, make_person
from tests.held_locks import held, needs_row_locks
from tests.incidents.polls.polling import answer, as_person, ask, close, told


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
    assert remind_now(poll=poll, **as_person(coordinator)) == [hospital]
    with pytest.raises(ValidationError, match="less than a minute"):
        remind_now(poll=poll, **as_person(coordinator))
    clock(at("10:06"))
    remind_now(poll=poll, **as_person(coordinator))
    assert (len(told(nurse)), poll.hospitals.get().chases) == (3, 2)
    answer(poll, hospital)
    with pytest.raises(ValidationError, match="has answered"):
        remind_now(poll=poll, **as_person(coordinator))


def test_a_hospital_with_nobody_to_tell_never_counts_as_chased(region, hospital, coordinator):
    poll = ask(region)
    with pytest.raises(ValidationError, match="Call them"):
        remind_now(poll=poll, **as_person(coordinator))
    assert poll.hospitals.values_list("alerted", "chases").get() == (False, 0)
    make_person("new", "reporter", hospital)
    remind_now(poll=poll, **as_person(coordinator))
    assert poll.hospitals.values_list("alerted", "chases").get() == (True, 1)


def test_a_poll_chased_on_a_fast_clock_is_chased_at_its_true_times(region, nurse, clock):
    poll = ask(region)
    clock(at("16:05"))
    chase_polls()
    clock(at("10:06"))
    chase_polls()
    clock(at("10:10"))
    chase_polls()
    assert told(nurse)[-1].subject.startswith("Reminder: answer by 10:15")
    assert poll.hospitals.get().chased_at == at("10:10")


def test_a_chase_on_a_fast_clock_blocks_no_other(region, nurse, hospital, clock):
    poll = ask(region)
    clock(at("16:05"))
    remind_now(poll=poll, **as_person(None))
    clock(at("10:06"))
    assert remind_now(poll=poll, **as_person(None)) == [hospital]


def test_a_damaged_poll_keeps_no_other_from_being_chased(region, nurse, clock):
    damaged, sound = ask(region), ask(region)
    Poll.objects.filter(pk=damaged.pk).update(stored_questions=[{}])
    clock(at("10:10"))
    chase_polls()
    assert [each.hospitals.get().chases for each in (damaged, sound)] == [0, 1]
    assert Fault.objects.get().subject_name == "Mercy General"


@needs_row_locks
@pytest.mark.django_db(transaction=True)
def test_a_hospital_whose_answer_hangs_keeps_no_other_from_being_chased(
    region, hospital, nurse, neighbor, clock
):
    poll = ask(region)
    clock(at("10:10"))
    with held(hospital), held(poll.hospitals.get(facility=hospital)):
        chase_polls()
    assert (len(told(nurse)), len(told(neighbor))) == (2, 2)


def test_a_damaged_hospital_is_chased_once_mended_and_the_others_at_once(
    region, hospital, nurse, neighbor, clock
):
    def sweep_with(time_zone, time):
        Facility.objects.filter(pk=hospital.pk).update(time_zone=time_zone)
        clock(at(time))
        chase_polls()
        chases = poll.hospitals.order_by("facility__code").values_list("chases", flat=True)
        return list(chases), Fault.objects.count()

    poll = ask(region)
    assert sweep_with("Nowhere/Land", "10:10") == sweep_with("Nowhere/Land", "10:11") == ([0, 1], 1)
    assert sweep_with("America/New_York", "10:12") == ([1, 1], 0)
    assert (len(told(nurse)), len(told(neighbor))) == (2, 2)
