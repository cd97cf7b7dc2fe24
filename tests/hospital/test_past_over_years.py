"""The past board finds reports from long ago through indexes, and is still what was live."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from edimpact.services.specialties import report_specialty
from hospital.past import past_statuses
from hospital.status import statuses
from statewide.element_index import SPAN
from statewide.models import ElementMark
from statewide.services import report_status
from tests.cast import make_facility
from tests.hospital.story import ACTOR, Story
from tests.hospital.test_past import everyone, facts

DAY = timedelta(days=1)


class SlowStory(Story):
    """Months pass between some steps, and a report may be entered months late."""

    def __init__(self, *args):
        super().__init__(*args)
        self.acts += [self.status, self.specialty] * 8

    def step(self):
        self.now += self.pick(0, 0, 0, 0, 1, 6, 13, self.pick(15, 400)) * DAY
        super().step()

    def perhaps_earlier(self):
        return self.pick(super().perhaps_earlier(), None, self.now - self.pick(3, 20, 90) * DAY)


def index_as_an_upgrade_does():
    ElementMark.objects.all().delete()
    import_module("statewide.migrations.0003_element_index").index_every_report(apps, None)


@pytest.mark.parametrize("seed", range(2))
def test_the_past_equals_what_was_live_over_years(seed, state, region, hospital):
    west = make_facility("7", "West", state, time_zone="America/Denver")
    story = SlowStory(seed, [hospital, west], [state, region], timezone.now())
    seen = {}
    for number in range(200):
        story.step()
        if number % 10 == 9:
            story.now += story.pick(0, 2, 30) * DAY
            seen[story.now] = list(map(facts, statuses(everyone().filter(active=True), story.now)))

    def past():
        return {at: list(map(facts, past_statuses(everyone(), at, imported=False))) for at in seen}

    assert past() == seen
    index_as_an_upgrade_does()
    assert past() == seen


@pytest.mark.parametrize("upgraded", [False, True])
def test_each_element_is_found_however_its_reports_were_entered(hospital, upgraded):
    start = timezone.now()
    # The days on which each count was observed and entered. The first is entered by a fast clock.
    for beds, observed, entered in (1, 0, 60), (2, 5, 5), (3, 19, 19), (4, 20, 20), (5, 30, 70):
        when = {"observed_at": start + observed * DAY, "now": start + entered * DAY}
        report_status(actor=ACTOR, facility=hospital, values={"beds_burn": beds}, **when)
    if upgraded:
        index_as_an_upgrade_does()

    def beds_on(day):
        return past_statuses(everyone(), start + day * DAY)[0].standing.value("beds_burn")

    assert [beds_on(day) for day in (4, 8, 50, 69, 70, 900)] == [None, 2, 4, 4, 5, 5]


def test_daily_reports_share_their_marks(hospital):
    for day in range(SPAN.days + 2):
        now = timezone.now() + day * DAY
        report_status(actor=ACTOR, facility=hospital, values={"beds_burn": day}, now=now)
    assert ElementMark.objects.count() == 2
    index_as_an_upgrade_does()
    assert ElementMark.objects.count() == 2


def test_a_specialty_report_from_a_fast_clock_replaces_no_later_one(hospital):
    start = timezone.now()
    for status, day in ("open", 0), ("open", 300), ("closed", 2):
        now = start + day * DAY
        report_specialty(actor=ACTOR, facility=hospital, specialty="ecpr", status=status, now=now)
    moment = start + 400 * DAY
    [past], [live] = past_statuses(everyone(), moment), statuses(everyone(), moment)
    assert facts(past)["specialties"] == facts(live)["specialties"]
    assert [each.label for each in facts(past)["specialties"]] == ["Closed"]


def test_a_query_that_can_match_no_hospital_has_an_empty_past(db):
    assert past_statuses(everyone().none(), timezone.now()) == []
