from datetime import date, time

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities.access import Actor
from facilities.importing.outcome import ExampleRow, FieldChange
from facilities.models import JournalEntry, Region
from sheets.table import read_table
from surge.importing import loader
from surge.importing import worksheets as importing
from surge.models import CurrentWorksheet, RunningImport, Worksheet
from surge.rules.tables import Counts
from tests.cast import OVERRUN, QUIET, at, at_once, make_facility, report

HEADER = "facility,date,period,icu_beds,icu_occupied"
THREE_DAYS = "\n".join(f"0042,2027-01-{day},am,20,10" for day in (10, 11, 12))


@pytest.fixture
def load(tmp_path, hospital):
    def run(rows, *options, header=HEADER):
        path = tmp_path / "worksheets.csv"
        path.write_text(f"{header}\n{rows}\n", encoding="utf-8")
        call_command("import_worksheets", path, *options)

    return run


@pytest.fixture
def one_at_a_time(monkeypatch):
    monkeypatch.setattr(loader, "BATCH", 1)


def run(rows, **options):
    table = read_table(f"{HEADER}\n{rows}".encode(), importing.LAYOUT)
    return importing.import_worksheets(
        actor=Actor.operator(), table=table, now=timezone.now(), **options
    )


def standing(*fields):
    worksheets = Worksheet.objects.filter(superseded=False)
    return list(worksheets.order_by("observed_at").values_list(*fields))


def test_history_is_stored_at_its_collections_times(load):
    load('42,2027-01-11,4 PM,"1,204",155.0\n0042,2027-01-11,10:00:00,20,N/A')
    assert standing("period", "icu_beds", "icu_occupied", "observed_at") == [
        ("am", 20, None, at("10:00", "2027-01-11")),
        ("pm", 1204, 155, at("16:00", "2027-01-11")),
    ]


def test_each_row_is_counted_once_and_a_second_run_changes_nothing(load, capsys):
    rows = (
        "0042,2027-01-10,am,20,10\n42,01/10/2027,AM,20.0,10\n0042,2027-01-10,pm,,-999\n"
        "0042,2027-01-11,am,20,2.5"
    )
    load(rows, "--skip-invalid", "--date-order", "mdy")
    assert capsys.readouterr().out.splitlines()[-5:] == [
        "Read 4 rows.",
        "Merged 1 exact repeat.",
        "Skipped 1 row with no counts.",
        "Skipped 1 invalid row.",
        "1 worksheet added, 0 changed, 0 unchanged.",
    ]
    entries = JournalEntry.objects.count()
    load(rows, "--skip-invalid", "--date-order", "mdy")
    assert (Worksheet.objects.count(), JournalEntry.objects.count()) == (1, entries)


def test_a_changed_count_is_a_correction_that_keeps_the_rest(load, hospital):
    first = report(hospital)
    load("0042,2027-01-12,am,,19")
    worksheet = Worksheet.objects.get(superseded=False)
    assert (worksheet.counts, worksheet.corrects) == (QUIET._replace(icu_occupied=19), first)


@pytest.mark.parametrize("counts", ["20,11", "20,", ",", "20,ten"])
def test_rows_that_differ_conflict(load, capsys, counts):
    load(
        f"0042,2027-01-10,am,20,10\n42,2027-01-10,10:00,{counts}\n42,2027-01-10,pm,20,9",
        "--skip-invalid",
    )
    assert standing("period") == [("pm",)]
    said = capsys.readouterr().err
    assert "Rows 2, 3: Conflict for Mercy General (0042) on 2027-01-10 AM" in said


def test_a_refusal_in_a_later_batch_stores_nothing(load, one_at_a_time, capsys):
    with pytest.raises(CommandError, match="2 of 3"):
        load("0042,2027-01-10,am,20,10\n0042,2027-01-13,am,20,10\n0042,2027-01-13,am,20,10")
    assert 'Rows 3, 4, column "date": This date is in the future.' in capsys.readouterr().err
    assert not Worksheet.objects.exists() and not CurrentWorksheet.objects.exists()


def test_a_dry_run_stores_nothing(load):
    load("0042,2027-01-10,am,20,10", "--dry-run")
    assert not Worksheet.objects.exists()


def test_every_unknown_facility_is_named(load, capsys):
    with pytest.raises(CommandError):
        load("\n".join(f"X{number},2027-01-10,am,20,10" for number in range(300)))
    said = capsys.readouterr().err
    assert all(f'No facility has the code "X{number}"' in said for number in range(300))


def test_the_region_decides_between_codes_that_differ_in_zeros(load, far_away, capsys):
    make_facility("042", "Twin", far_away.region)
    with pytest.raises(CommandError):
        load("42,2027-01-10,am,20,10")
    assert "could be any of" in capsys.readouterr().err
    load("42,2027-01-10,am,20,10\n9001,2027-01-10,am,20,10", "--region", "empire")
    assert standing("facility__code") == [("0042",), ("9001",)]
    assert 'outside Empire: "9001"' in capsys.readouterr().out


def test_ambiguous_dates_need_their_order(load):
    with pytest.raises(CommandError, match="--date-order"):
        load("0042,01/02/2026,am,20,10")
    load("0042,01/02/2026,am,20,10", "--date-order", "dmy")
    assert standing("date") == [(date(2026, 2, 1),)]


def test_the_period_option_fills_only_blanks(load):
    load("0042,2027-01-10,,20,10\n0042,2027-01-11,pm,20,10", "--period", "am")
    assert standing("period") == [("am",), ("pm",)]


def test_a_time_must_be_near_one_of_the_regions_collections(load, capsys):
    Region.objects.update(am_time=time(7))
    load("0042,2027-01-10,07:30,20,10\n0042,2027-01-11,10:00,20,10", "--skip-invalid")
    assert standing("period") == [("am",)]
    assert "within an hour of 07:00 or 16:00" in capsys.readouterr().err


def test_unscheduled_reports_are_told_apart_by_their_time(load, capsys):
    rows = "0042,2027-01-10,extra,20,10,13:00\n0042,2027-01-10,extra,20,11,2027-01-10T19:00Z"
    for _ in range(2):
        load(
            f"{rows}\n0042,2027-01-10,extra,20,9,", "--skip-invalid", header=f"{HEADER},observed_at"
        )
    assert standing("observed_at") == [(at("13:00", "2027-01-10"),), (at("14:00", "2027-01-10"),)]
    assert "needs its time" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("facility,date,icu_beds", [], "--period am"),
        ("facility,date,period", [], "none of the counts"),
        (HEADER, ["--region", "nowhere"], "No region has the slug"),
    ],
)
def test_what_the_whole_file_lacks_is_said_once(load, header, options, cause):
    with pytest.raises(CommandError, match=cause):
        load("0042,2027-01-10,5", *options, header=header)


def test_history_alerts_nobody_and_does_not_displace_the_newest(
    load, hospital, supervisor, coordinator
):
    def messages():
        return [model.objects.count() for model in apps.get_app_config("alerts").get_models()]

    newest, before = report(hospital), messages()
    load(
        f"0042,2027-01-11,pm,{','.join(map(str, OVERRUN))}",
        header=f"facility,date,period,{','.join(Counts._fields)}",
    )
    assert messages() == before
    assert CurrentWorksheet.objects.get().worksheet == newest


def test_a_person_imports_only_for_facilities_that_they_report_for(nurse, next_door):
    rows = f"{HEADER}\n0042,2027-01-10,am,20,10\n0043,2027-01-10,am,20,10"
    outcome = importing.import_worksheets(
        actor=Actor(nurse, "page"),
        table=read_table(rows.encode(), importing.LAYOUT),
        skip_invalid=True,
        now=timezone.now(),
    )
    assert (outcome.added, outcome.refused) == (1, 1)


@pytest.mark.parametrize("reported_first", [False, True])
def test_a_second_run_keeps_a_persons_correction(load, hospital, nurse, capsys, reported_first):
    if reported_first:
        report(hospital, by=nurse)
    load("0042,2027-01-12,am,20,12")
    corrected = report(hospital, QUIET._replace(icu_occupied=15), by=nurse)
    load("0042,2027-01-12,am,20,12")
    assert Worksheet.objects.get(superseded=False) == corrected
    assert capsys.readouterr().out.endswith("0 worksheets added, 0 changed, 1 unchanged.\n")


def test_an_older_file_does_not_undo_a_newer_one(load, capsys):
    for occupied in (10, 11, 10):
        load(f"0042,2027-01-12,am,20,{occupied}")
    assert standing("icu_occupied") == [(11,)]
    assert "a person" not in capsys.readouterr().out


def test_a_file_can_restore_what_a_person_reported(load, hospital, nurse):
    report(hospital, by=nurse)
    load("0042,2027-01-12,am,20,19")
    load("0042,2027-01-12,am,20,12")
    assert standing("icu_occupied") == [(12,)]


def test_the_summary_names_a_persons_figures_that_are_replaced(load, hospital, nurse, capsys):
    said = (
        "Replacing figures that a person reported: 1 worksheet.\n"
        "  Mercy General (0042), AM worksheet of Jan 12, 2027\n"
    )
    report(hospital, by=nurse)
    for counts, options, named in [
        (",19", ["--dry-run"], True),
        (",19", [], True),
        (",18", [], False),  # the file's own figure
        ("22,", [], True),  # the nurse's, which the imports carried forward
    ]:
        load(f"0042,2027-01-12,am,{counts}", *options)
        assert (said in capsys.readouterr().out) == named


def test_a_dry_run_only_reads_and_tells_what_a_real_one_does(hospital, nurse, one_at_a_time):
    report(hospital, by=nurse)
    rows = f"{THREE_DAYS}\n0042,2027-01-10,pm,90,10\n0042,2027-01-13,am,20,10"

    with CaptureQueriesContext(connection) as queries:
        preview = run(rows, dry_run=True, skip_invalid=True)

    assert all(q["sql"].startswith("SELECT") and " UPDATE" not in q["sql"] for q in queries)
    assert preview == run(rows, skip_invalid=True)
    assert (preview.added, preview.changed, preview.refused) == (3, 1, 1)
    assert "With a warning of unlikely counts: 2 worksheets." in preview.notes


def test_the_examples_are_the_files_first_rows_with_what_they_change(hospital, next_door):
    report(hospital, QUIET._replace(icu_beds=None))
    history = [f"{code},2026-12-{day:02},am,20,9" for day in range(1, 31) for code in (43, 42)]

    examples = run("\n".join([*history, "0042,2027-01-12,am,1200,0"]), dry_run=True).examples

    assert [example.row for example in examples] == [*range(2, 52), 62]
    assert examples[0] == ExampleRow(2, "St. Anne (0043), AM worksheet of Dec 1, 2026")
    assert examples[-1].changes == (
        FieldChange("Critical care beds", "", "1,200"),
        FieldChange("Critical care patients", "12", "0"),
    )


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("corrected", [False, True])
def test_a_report_is_saved_between_batches_and_is_kept(hospital, nurse, one_at_a_time, corrected):
    if corrected:
        report(hospital, OVERRUN, by=nurse)
    seen = []

    def progress(stage, done, total):
        assert not connection.in_atomic_block
        if (stage, done) == ("Saving", 1):
            at_once(
                lambda: seen.append(Worksheet.objects.filter(reported_by=None).count()),
                lambda: report(hospital, by=nurse),
            )

    outcome = run(THREE_DAYS, progress=progress)

    assert seen == [1]
    assert standing("icu_occupied") == [(10,), (10,), (12,)]
    assert CurrentWorksheet.objects.get().worksheet.counts == QUIET
    assert (outcome.added, outcome.changed, outcome.acceptable) == (2, 0, True)
    [problem] = outcome.problems
    assert problem.row == 4 and "while the file was loading" in problem.message


@pytest.mark.parametrize("cause", [KeyboardInterrupt, OperationalError])
def test_an_interrupted_import_says_what_it_stored_and_a_second_run_completes_it(
    load, one_at_a_time, monkeypatch, capsys, cause
):
    record = loader.record_worksheets

    def fail_in_the_third(**arguments):
        results = record(**arguments)
        if Worksheet.objects.count() == 3:
            raise cause
        return results

    with monkeypatch.context() as patch:
        patch.setattr(loader, "record_worksheets", fail_in_the_third)
        with pytest.raises(CommandError, match="storing at least 2 of 3 worksheets"):
            load(THREE_DAYS)
    assert CurrentWorksheet.objects.get().last_date == date(2027, 1, 11)
    assert not RunningImport.objects.exists()

    load(THREE_DAYS)

    assert capsys.readouterr().out.endswith("1 worksheet added, 0 changed, 2 unchanged.\n")
    noted = JournalEntry.objects.filter(action="worksheet.reported").order_by("id")
    assert [(entry.data["id"], entry.data["date"]) for entry in noted] == [
        (pk, str(day)) for pk, day in standing("id", "date")
    ]
