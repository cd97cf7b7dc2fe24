from datetime import UTC, date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities.access import Actor
from facilities.models import JournalEntry
from hospital.past import past_statuses
from hospital.status import statuses
from statewide.diversion_expiry import process_ending_diversions
from statewide.services import report_status
from surge.drafting import WorksheetEntry
from surge.services import record_worksheets
from tests.cast import OVERRUN, QUIET, STRAINED, at, change_facility, make_facility, report
from tests.hospital.story import ACTOR, Story

LAST_YEAR = date(2026, 2, 3)


def everyone():
    return Actor.system().facilities()


def facts(status):
    """All that a board, a total or a file could show of a hospital."""
    standing, offer = status.standing, status.offer
    return {
        "code": status.facility.code,
        "worksheet": status.worksheet,
        "held": {key: held[:2] for key, held in standing.held.items()},
        "stale": [key for key in sorted(standing.held) if standing.is_stale(key)],
        "status due": standing.overdue_at,
        "ems": status.ems,
        "overdue": status.overdue,
        "ed": (status.ed.impact, status.ed.overdue_at, status.ed.disaster),
        "specialties": [each for each in status.ed.specialties if each.current or each.planned],
        "offer": offer and vars(offer),
        "surge": status.surge,
    }


@pytest.mark.parametrize("seed", range(2))
def test_the_past_equals_what_was_live_at_each_moment(seed, state, region, hospital):
    west = make_facility("7", "West", state, time_zone="America/Denver")
    story = Story(seed, [hospital, west], [state, region], timezone.now())
    seen = {}
    for number in range(240):
        story.step()
        if number % 6 == 0:
            story.now += timedelta(minutes=story.pick(0, 0, 50, 400))
            seen[story.now] = list(map(facts, statuses(everyone().filter(active=True), story.now)))
    assert len(story.done) >= len(set(story.acts)) - 1
    JournalEntry.objects.update(summary="Reworded")  # summaries are for people alone
    for moment, live in seen.items():
        assert list(map(facts, past_statuses(everyone(), moment, imported=False))) == live, moment


def load(facility, counts, day=LAST_YEAR):
    entry = WorksheetEntry(facility, "am", counts, day)
    record_worksheets(actor=ACTOR, entries=[entry], now=timezone.now(), imported=True)


def shown(moment, **options):
    return [
        (status.worksheet.report and status.worksheet.report.counts, status.imported)
        for status in past_statuses(everyone(), moment, **options)
    ]


def test_a_correction_and_a_late_report_show_from_when_they_were_made(hospital, clock):
    clock(at("11:00"))
    report(hospital, QUIET)
    clock(at("12:00"))
    report(hospital, OVERRUN)
    assert shown(at("10:59")) == [(None, False)]
    assert shown(at("11:59")) == [(QUIET, False)]
    assert shown(at("12:00")) == [(OVERRUN, False)]


def test_correcting_a_worksheet_does_not_move_it_past_one_of_the_same_time(hospital, clock):
    report(hospital, QUIET)
    report(hospital, STRAINED, "extra", observed_at=at("10:00"))
    report(hospital, OVERRUN)
    assert statuses(everyone(), at("10:05"))[0].worksheet.report.counts == STRAINED
    assert shown(at("10:05")) == [(STRAINED, False)]


def test_imported_history_shows_for_a_week_before_the_hospital_joined(hospital, next_door, clock):
    load(hospital, QUIET)
    clock(at("11:00"))
    load(hospital, STRAINED)  # the file again, mended
    assert shown(at("09:59", "2026-02-03")) == []
    assert shown(at("10:00", "2026-02-03")) == [(STRAINED, True)]
    assert shown(at("10:00", "2026-02-03"), imported=False) == []
    assert shown(at("10:00", "2026-02-10")) == [(STRAINED, True)]
    assert shown(at("10:01", "2026-02-10")) == []
    assert shown(at("10:30")) == [(QUIET, False), (None, False)]  # known by then, and not mended


def test_an_import_does_not_list_a_hospital_while_it_was_inactive(hospital, clock):
    clock(at("11:00"))
    change_facility(hospital, active=False)
    clock(at("11:00", "2027-01-13"))
    load(hospital, QUIET, date(2027, 1, 12))
    assert shown(at("10:59")) == [(QUIET, True)]
    assert shown(at("11:00")) == []


@pytest.mark.parametrize("later", [timedelta(hours=3), timedelta(hours=27), timedelta(days=9)])
def test_a_reopening_keeps_the_age_of_the_hospitals_last_word(hospital, region, later):
    type(region).objects.update(reopen_diversions=True)
    now = timezone.now()
    report_status(actor=ACTOR, facility=hospital, values={"diversion": "full"}, now=now)
    process_ending_diversions(now=now + timedelta(hours=2, minutes=1))
    [status] = past_statuses(everyone(), now + later)
    assert (status.ems.state, status.ems.observed_at) == ("open", now)


def test_the_queries_do_not_grow_with_the_hospitals(region, hospital):
    def queries(facilities):
        story = Story(1, facilities, [region], timezone.now())
        for _ in range(40):
            story.step()
        with CaptureQueriesContext(connection) as made:
            past_statuses(everyone(), story.now.astimezone(UTC) - timedelta(hours=2))
        return len(made)

    # Some are skipped when nothing needs them.
    assert queries([hospital, *(make_facility(str(n), "H", region) for n in range(12))]) <= 22


def test_the_journal_is_read_by_action_and_time(hospital):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL reads so small a table whole")
    with CaptureQueriesContext(connection) as made:
        past_statuses(everyone(), timezone.now())
    reads = [query["sql"] for query in made if JournalEntry._meta.db_table in query["sql"]]
    assert len(reads) >= 3
    for sql in reads:
        plan = connection.cursor().execute(f"EXPLAIN QUERY PLAN {sql}").fetchall()
        assert "journal_by_action" in str(plan), sql
