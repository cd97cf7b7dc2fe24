import pytest
from django.utils import timezone

from facilities.access import Actor
from facilities.models import JournalEntry
from hospital.surge.incident import checklists
from surgeplan.models import Tick
from surgeplan.services.activations import tick
from surgeplan.services.plan import change_checklist, change_settings
from tests.cast import at, at_once, make_person, pages_as
from tests.reading import text_of
from tests.surgeplan.activating import set_level, url


def steps(activation):
    activation.refresh_from_db()
    return checklists(activation)[0].steps


def test_the_first_to_tick_keeps_it_until_it_is_undone(hospital, nurse, supervisor, clock):
    activation = set_level(hospital, 1)
    page, step = url("tick", activation.pk), steps(activation)[0].id
    pages_as(nurse).post(page, {"step": step})
    clock(at("10:20"))
    pages_as(supervisor).post(page, {"step": step})
    assert Tick.objects.values_list("step", "by", "at").get() == (step, nurse.pk, at("10:05"))

    pages_as(supervisor).post(page, {"step": step, "undo": "yes"})

    entries = JournalEntry.objects.filter(action="checklist.ticked").order_by("id")
    assert [(e.person, e.data["done"]) for e in entries] == [(nurse, True), (supervisor, False)]
    assert not Tick.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_people_ticking_at_once_lose_and_double_nothing(hospital, nurse, supervisor):
    activation = set_level(hospital, 1)
    first, second = (step.id for step in steps(activation)[:2])

    def ticking(person, step):
        given = {"actor": Actor(person, "page"), "activation": hospital.activations.get()}
        return lambda: tick(step=step, done=True, now=timezone.now(), **given)

    at_once(ticking(nurse, first), ticking(supervisor, first), ticking(nurse, second))

    assert sorted(Tick.objects.values_list("step", flat=True)) == sorted([first, second])
    assert JournalEntry.objects.filter(action="checklist.ticked").count() == 2


def test_a_running_or_past_activation_keeps_its_lists(hospital):
    server = {"actor": Actor.operator(), "facility": hospital, "now": timezone.now()}
    activation = set_level(hospital, 1)
    change_checklist(level=2, sections={"staffing": ["Wake the dean"]}, **server)
    change_settings(values={"own_contacts": ["The mayor"]}, **server)
    edits = {"Wake the dean", "Call: The mayor"}

    for level in (2, 0):
        set_level(hospital, level)
        assert not edits & {step.text for step in steps(activation)}

    assert edits <= {step.text for step in steps(set_level(hospital, 2))}


def test_a_call_made_at_one_level_stays_made_at_the_next(hospital, nurse):
    activation = set_level(hospital, 1)
    pages_as(nurse).post(url("tick", activation.pk), {"step": "call-0"})

    set_level(hospital, 2)

    assert [step.id for step in steps(activation) if step.tick] == ["call-0"]


def test_only_a_listed_step_of_a_running_activation_is_ticked(hospital, nurse):
    activation, pages = set_level(hospital, 1), pages_as(nurse)
    page = url("tick", activation.pk)
    for odd in ("", "\0", "2-staffing-0", "x" * 999):
        assert "not on the checklist" in text_of(pages.post(page, {"step": odd}, follow=True))
    assert pages.post(url("tick", 10**30), {"step": "call-0"}).status_code == 404
    viewer = pages_as(make_person("viewer", "viewer", hospital))
    assert viewer.post(page, {"step": "call-0"}).status_code == 403
    set_level(hospital, 0)

    assert "checklist is closed" in text_of(pages.post(page, {"step": "call-0"}, follow=True))
    assert not Tick.objects.exists()


def test_a_tick_that_waited_keeps_its_time_and_its_repeat_undoes_no_colleague(
    hospital, nurse, supervisor, clock
):
    page = url("tick", set_level(hospital, 1).pk)
    clock(at("10:20"))
    sent = {"step": "call-0", "showing": "key", "typed_seconds_ago": "300"}
    pages_as(nurse).post(page, sent)
    assert Tick.objects.get().at == at("10:15")
    pages_as(supervisor).post(page, {"step": "call-0", "undo": "yes"})

    pages_as(nurse).post(page, sent)

    assert not Tick.objects.exists()
