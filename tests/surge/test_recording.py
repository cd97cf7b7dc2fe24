from datetime import date, time, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities import journal
from facilities.access import Actor
from facilities.models import JournalEntry
from facilities.services.regions import change_region
from surge.drafting import WorksheetEntry
from surge.models import Worksheet
from surge.queries import status_of
from surge.rules.tables import Counts
from surge.services import record_worksheets
from tests.cast import OVERRUN, QUIET, STRAINED, at, at_once, change_facility, make_facility, report

MONDAY, TUESDAY = date(2027, 1, 11), date(2027, 1, 12)


def status(facility):
    return status_of(facility, timezone.now())


def load(*entries):
    return record_worksheets(
        actor=Actor.operator(), entries=entries, now=timezone.now(), imported=True
    )


def test_a_report_is_stored_shown_and_journaled(hospital, nurse):
    worksheet = report(hospital, STRAINED, by=nurse)

    shown, noted = status(hospital).report, JournalEntry.objects.latest("id")
    assert (shown.id, shown.counts, shown.reported_by) == (worksheet.pk, STRAINED, "nurse")
    assert (shown.date, shown.observed_at, shown.reported_at) == (TUESDAY, at("10:00"), at("10:05"))
    assert noted.summary == "Reported the AM worksheet of Jan 12, 2027"
    assert (noted.person, noted.facility, noted.on_behalf) == (nurse, hospital, False)


def test_a_coordinator_reports_on_a_hospitals_behalf(hospital, coordinator):
    report(hospital, by=coordinator)

    assert JournalEntry.objects.latest("id").on_behalf


@pytest.mark.parametrize("who", ["dispatcher", "neighbor", "outsider"])
def test_others_cannot_report(hospital, who, request):
    with pytest.raises(PermissionDenied):
        report(hospital, by=request.getfixturevalue(who))

    assert not Worksheet.objects.exists()


def test_a_report_that_cannot_be_journaled_is_not_stored(hospital, monkeypatch):
    monkeypatch.setattr(journal, "write", lambda *entries: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        report(hospital)

    assert (Worksheet.objects.count(), status(hospital).report) == (0, None)


@pytest.mark.parametrize(
    ("counts", "period", "field"),
    [
        (Counts(0, 3, 0, 0, 0, 0, 0, 0, 0), "am", "ed_spaces"),
        (QUIET._replace(ed_boarding=-3), "am", "ed_boarding"),
        (QUIET._replace(icu_beds=100_000), "am", "icu_beds"),
        (QUIET, "pm", "period"),
    ],
)
def test_an_impossible_report_is_refused_on_its_field(hospital, counts, period, field):
    with pytest.raises(ValidationError) as refusal:
        report(hospital, counts, period)

    assert list(refusal.value.message_dict) == [field]
    assert not Worksheet.objects.exists()


def test_an_inactive_hospital_cannot_report_and_is_not_overdue(hospital):
    inactive = change_facility(hospital, active=False)

    with pytest.raises(ValidationError, match="inactive"):
        report(hospital)
    assert not status(inactive).overdue


def test_a_report_follows_the_schedule_as_it_now_stands(hospital, region, clock):
    clock(at("10:05", "2027-01-13"))
    change_region(
        actor=Actor.operator(), region=region.parent, values={"am_time": time(8)}, now=at("10:05")
    )

    worksheet = report(hospital)

    assert (worksheet.observed_at, worksheet.on_time) == (at("08:00", "2027-01-13"), False)


def test_a_hospital_that_has_never_reported_is_overdue(hospital, clock):
    clock(at("10:30"))
    assert (status(hospital).overdue, status(hospital).report) == (True, None)


@pytest.mark.parametrize(("now", "on_time"), [("09:00", True), ("10:29", True), ("10:30", False)])
def test_a_report_is_on_time_until_it_is_overdue(hospital, clock, now, on_time):
    clock(at(now))

    assert report(hospital).on_time is on_time


def test_a_correction_is_a_new_record_with_the_time_of_the_first(hospital, clock):
    clock(at("09:20"))
    first = report(hospital)
    clock(at("13:00"))

    second = report(hospital, STRAINED)

    first.refresh_from_db()
    assert (first.superseded, first.counts) == (True, QUIET)
    assert (second.corrects, second.observed_at, second.on_time) == (first, at("09:20"), True)
    assert status(hospital).report.id == second.pk
    assert JournalEntry.objects.latest("id").action == "worksheet.corrected"


def test_a_correction_that_moves_the_time_back_uncovers_newer_counts(hospital):
    unscheduled = report(hospital, OVERRUN, "extra", observed_at=at("09:30"))
    report(hospital)

    corrected = report(hospital, observed_at=at("09:10"))

    assert corrected.observed_at == at("09:10")
    assert status(hospital).report.id == unscheduled.pk


@pytest.mark.parametrize("days_ago", [1, 400])
def test_a_back_fill_and_its_correction_never_displace_a_newer_report(hospital, clock, days_ago):
    newest = report(hospital)
    clock(at("11:00"))

    for counts in (STRAINED, OVERRUN):
        report(hospital, counts, "pm", date=TUESDAY - timedelta(days=days_ago))
        assert (status(hospital).report.id, status(hospital).overdue) == (newest.pk, False)


def test_of_two_reports_of_one_moment_the_later_stays_shown(hospital):
    report(hospital)
    later = report(hospital, OVERRUN, "extra", observed_at=at("10:00"))

    report(hospital, STRAINED)
    report(hospital, period="pm", date=MONDAY)

    assert status(hospital).report.id == later.pk


def test_an_unscheduled_report_replaces_nothing(hospital):
    report(hospital)
    report(hospital, STRAINED, "extra")
    report(hospital, OVERRUN, "extra")

    assert Worksheet.objects.filter(superseded=False).count() == 3
    assert status(hospital).report.counts == OVERRUN


def test_an_unscheduled_report_is_fresh_but_does_not_satisfy_a_collection(hospital, clock):
    report(hospital, period="pm", date=MONDAY)
    clock(at("10:30"))
    assert (status(hospital).overdue, status(hospital).fresh_score) == (True, None)

    report(hospital, OVERRUN, "extra")

    assert status(hospital).overdue
    assert status(hospital).fresh_score.indicator.color == "red"


def test_early_counts_satisfy_a_collection_but_go_stale(hospital, clock):
    report(hospital, observed_at=at("06:00"))
    clock(at("10:30"))

    assert (status(hospital).overdue, status(hospital).stale) == (False, True)


def test_a_moved_capacity_is_judged_against_the_report_before(hospital):
    report(hospital, period="pm", date=MONDAY - timedelta(days=60))

    slip = report(hospital, QUIET._replace(ed_spaces=400))
    earlier = report(hospital, period="pm", date=MONDAY)
    mended = report(hospital)

    assert [doubt["message"] for doubt in slip.warnings] == [
        "ED spaces: 400, but the last report had 40."
    ]
    assert earlier.warnings == mended.warnings == []


def test_an_import_fills_in_and_never_blanks_a_stored_count(hospital):
    report(hospital)

    [merged] = load(WorksheetEntry(hospital, "am", Counts(icu_occupied=19)))

    assert merged.counts == QUIET._replace(icu_occupied=19)


def test_importing_again_changes_nothing(hospital):
    entries = [
        WorksheetEntry(hospital, "pm", Counts(icu_beds=20), MONDAY),
        WorksheetEntry(hospital, "extra", QUIET, observed_at=at("03:00")),
    ]
    assert [worksheet.on_time for worksheet in load(*entries)] == [None, None]

    assert load(*entries) == [None, None]
    assert Worksheet.objects.count() == 2


def test_a_batch_in_any_order_keeps_the_valid_entries_and_shows_the_newest(hospital):
    newest, unopened, oldest, repeated = load(
        WorksheetEntry(hospital, "am", STRAINED),
        WorksheetEntry(hospital, "pm", QUIET),
        WorksheetEntry(hospital, "am", QUIET, MONDAY),
        WorksheetEntry(hospital, "am", OVERRUN),
    )

    assert list(unopened.message_dict) == list(repeated.message_dict) == ["period"]
    assert list(Worksheet.objects.order_by("date")) == [oldest, newest]
    assert status(hospital).report.counts == STRAINED


def test_a_batch_takes_a_fixed_number_of_queries(region):
    def queries(codes):
        facilities = [make_facility(code, code, region) for code in codes]
        with CaptureQueriesContext(connection) as captured:
            load(
                *(
                    WorksheetEntry(f, period, QUIET, MONDAY)
                    for f in facilities
                    for period in ("am", "pm")
                )
            )
        return len(captured)

    assert queries("a") == queries("bcdefghijk") == 11


def test_the_database_refuses_a_second_standing_record(hospital):
    twin = report(hospital)
    twin.pk = None

    with pytest.raises(IntegrityError):
        twin.save()


@pytest.mark.django_db(transaction=True)
def test_the_same_worksheet_at_once_leaves_one_current_record(hospital, nurse):
    at_once(*[lambda: report(hospital, by=nurse)] * 4)

    records = list(Worksheet.objects.order_by("id"))
    assert [record.superseded for record in records] == [True, True, True, False]
    assert [record.corrects for record in records] == [None, *records[:-1]]
    assert status(hospital).report.id == records[-1].pk


@pytest.mark.django_db(transaction=True)
def test_batches_in_opposite_orders_both_get_through(hospital, next_door):
    def batch(period, *facilities):
        return lambda: load(*(WorksheetEntry(f, period, QUIET, MONDAY) for f in facilities))

    at_once(batch("am", hospital, next_door), batch("pm", next_door, hospital))

    assert Worksheet.objects.count() == 4
    assert status(hospital).report.period == status(next_door).report.period == "pm"


def test_boards_fetch_worksheets_by_their_keys_and_not_by_a_join(hospital):
    """With old statistics, PostgreSQL planned the join as a walk through every worksheet."""
    saved = report(hospital)
    with CaptureQueriesContext(connection) as queries:
        assert status_of(hospital, timezone.now()).report.id == saved.pk
    assert not [each for each in queries if 'JOIN "surge_worksheet"' in each["sql"]]
