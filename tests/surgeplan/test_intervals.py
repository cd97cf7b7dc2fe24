import pytest
from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from surgeplan.services.plan import change_settings
from tests.alerts.telling import heard, set_status
from tests.cast import api_as, at, pages_as, report
from tests.reading import text_of
from tests.surgeplan.activating import set_level, status, sweep, url

REGION = "/api/v1/regions/harbor/status/"
REMINDER = ["confirm your status"]


@pytest.fixture
def reported(hospital):
    report(hospital)
    set_status(hospital, diversion="open", clinical="normal", facility_status="normal")


@pytest.fixture
def overdue_at(nurse, clock):
    api = api_as(nurse)

    def read(moment):
        clock(at(moment))
        sweep()
        return "status" in status(api)["overdue"]

    return read


@pytest.mark.parametrize("level", [1, 2, 3])
def test_at_61_minutes_it_is_overdue_with_one_reminder(
    hospital, reported, nurse, overdue_at, level
):
    set_level(hospital, level)
    assert (overdue_at("11:05"), heard(nurse, "status.due")) == (False, [])

    assert [overdue_at("11:06"), overdue_at("11:07")] == [True, True]
    assert heard(nurse, "status.due") == REMINDER


def test_the_clock_alone_changes_the_board_and_its_etag(hospital, reported, coordinator, clock):
    set_level(hospital, 1)
    api, pages = api_as(coordinator), pages_as(coordinator)
    clock(at("11:04"))
    held = {"If-None-Match": api.get(REGION)["ETag"]}
    late = reverse("board", args=["harbor"]) + "?show=overdue"
    assert api.get(REGION, headers=held).status_code == 304
    assert "Mercy General" not in text_of(pages.get(late))

    clock(at("11:06"))

    assert api.get(REGION, headers=held).json()["facilities"][0]["overdue"] == ["status"]
    assert "Mercy General" in text_of(pages.get(late))


@pytest.mark.parametrize(("hours", "fine", "late"), [(8, "18:05", "18:06"), (4, "14:05", "14:06")])
def test_level_four_takes_a_shift(hospital, reported, nurse, overdue_at, hours, fine, late):
    set_level(hospital, 4)
    values = {"shift_hours": hours}
    change_settings(actor=Actor.operator(), facility=hospital, values=values, now=timezone.now())

    assert (overdue_at(fine), heard(nurse, "status.due")) == (False, [])
    assert (overdue_at(late), heard(nurse, "status.due")) == (True, REMINDER)


def test_standing_down_stops_it(hospital, reported, nurse, overdue_at):
    set_level(hospital, 2)
    assert overdue_at("11:06")

    set_level(hospital, 0)

    assert [overdue_at("11:07"), overdue_at("13:00")] == [False, False]
    assert heard(nurse, "status.due") == REMINDER


def test_a_drill_leaves_the_interval_alone(hospital, reported, nurse, overdue_at):
    set_level(hospital, 2, drill=True)

    assert (overdue_at("11:06"), heard(nurse, "status.due")) == (False, [])


def test_a_status_never_reported_falls_due_an_hour_after_activation(hospital, nurse, overdue_at):
    activation = set_level(hospital, 1)
    assert [overdue_at("11:05"), overdue_at("11:06")] == [False, True]

    set_level(hospital, 2)

    assert overdue_at("11:07")
    assert overdue_at("12:30")
    assert heard(nurse, "status.due") == REMINDER
    for page in (url("hospital"), activation.get_absolute_url()):
        assert "Overdue" in text_of(pages_as(nurse).get(page))
