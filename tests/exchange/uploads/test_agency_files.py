"""Habits of agencies' files, through each importer, by command and in the browser."""

from datetime import date

import pytest
from django.core.management import CommandError, call_command

from bscet.models import Census
from bscet.queries import units_of
from facilities.models import Facility
from surge.models import Worksheet
from tests.cast import make_facility, report
from tests.exchange.uploads.walking import AT_HOSPITAL, AT_REGION, Walk
from tests.sheets.test_formats import ODS, XLS

HEADER = "facility,date,period,icu_beds,icu_occupied\n"
MIDNIGHT = f"{HEADER}0042,2027-01-05T00:00:00Z,pm,20,11\n"
OVERRULING = "Replacing figures that a person reported"


@pytest.fixture
def by_command(hospital, tmp_path, capsys):
    def load(kind, content, *options):
        (path := tmp_path / "sent").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        place = ["--facility", "0042"] if kind in ("units", "census") else ["--region", "harbor"]
        call_command(f"import_{kind}", path, *place, *options)
        return capsys.readouterr().out

    return load


@pytest.fixture
def in_browser(hospital, coordinator):
    def load(kind, content):
        start = AT_HOSPITAL if kind in ("units", "census") else AT_REGION
        walk = Walk(coordinator, start, kind, content).confirm(time_zone="America/New_York")
        preview = walk.text
        walk.apply()
        return preview

    return load


@pytest.fixture(params=["by_command", "in_browser"])
def load(request):
    return request.getfixturevalue(request.param)


def days():
    return [each.date.day for each in Worksheet.objects.order_by("facility__code", "id")]


def test_every_importer_passes_over_a_total_and_takes_grouped_nines_as_unknown(load, hospital):
    files = {
        "facilities": 'area,code,name,licensed_beds\nAll,All,All,9\nN,7,Fir,"-999,999"\n',
        "worksheets": f'{HEADER}0042,2027-01-04,am,20,"-999,999"\nAll,2027-01-04,am,20,9\n',
        "units": 'service,unit,tier,baseline,additional\nA,2L,1,9,"-9,999"\nA,All,1,9,0\n',
        "census": 'floor,unit,occupied,discharges\n2,2L,4,"-999,999.0"\n2,All,4,0\n',
    }
    for kind, content in files.items():
        assert 'Taken as totals: "All"' in load(kind, content), kind
    assert list(Facility.objects.values_list("code", "licensed_beds")) == [
        ("7", None),
        ("0042", None),
    ]
    assert Worksheet.objects.values_list("icu_beds", "icu_occupied").get() == (20, None)
    [unit] = units_of(hospital)
    assert (unit.name, unit.additional, Census.objects.get().occupied) == ("2L", 0, 4)


def test_a_hospital_whose_code_is_all_keeps_its_rows(load, region):
    make_facility("ALL", "Allegheny", region)
    said = load("worksheets", f"{HEADER}0042,2027-01-04,am,20,9\nALL,2027-01-05,am,20,9\n")
    assert days() == [4, 5] and "Passed over" not in said


def test_even_in_a_file_of_its_own(load, region):
    make_facility("ALL", "Allegheny", region)
    load("worksheets", f"{HEADER}ALL,2027-01-05,am,20,9\n")
    assert days() == [5]


def test_a_file_of_nothing_but_totals_is_refused(by_command):
    for kind, content in (
        ("worksheets", f"{HEADER}All,2027-01-05,am,20,9\n"),
        ("facilities", "code,name\nAll,All\n"),
    ):
        with pytest.raises(CommandError, match="no rows of data"):
            by_command(kind, content)


def test_a_stamp_at_midnight_utc_is_a_moment_like_the_one_after_it(load, next_door):
    load("worksheets", f"{MIDNIGHT}0043,2027-01-05T00:01:00Z,pm,20,11\n")
    assert days() == [4, 4]


@pytest.mark.parametrize(("answer", "day"), [("date", 5), ("moment", 4)])
def test_a_whole_column_at_midnight_is_asked_about(by_command, coordinator, answer, day):
    question = "could be a plain date, Jan 5, 2027, or a moment, which is on Jan 4, 2027 at Mercy"
    with pytest.raises(CommandError, match=f"{question}.*--midnight date"):
        by_command("worksheets", MIDNIGHT)
    by_command("worksheets", MIDNIGHT.replace("pm", "am"), "--midnight", answer)

    walk = Walk(coordinator, AT_HOSPITAL, "worksheets", MIDNIGHT).confirm()
    assert question in walk.text and "What do the dates stand for?" in walk.text
    walk.confirm(midnight=answer).apply()
    assert days() == [day, day]


def test_nothing_is_asked_where_both_readings_agree(by_command):
    by_command("worksheets", MIDNIGHT.replace("Z", "-05:00"))
    assert Worksheet.objects.get().date == date(2027, 1, 5)


def test_nor_where_the_column_also_gives_the_time_of_the_counts(by_command):
    by_command("worksheets", MIDNIGHT, "--map", "observed_at=date")
    assert days() == [4]


def test_the_row_with_a_dropped_digit_is_named(load):
    rows = "".join(f"0042,2027-01-0{day},am,500,{n}\n" for day, n in ((4, 471), (5, 47)))
    said = load("worksheets", HEADER.replace("icu", "medsurg") + rows)
    assert "Row 3, Mercy General (0042), AM worksheet of Jan 5, 2027: " in said
    assert Worksheet.objects.latest("date").warnings[0]["message"] in said


@pytest.mark.parametrize("data", [XLS, ODS], ids=["xls", "ods"])
def test_older_and_open_workbooks_are_imported(load, data):
    load("facilities", data)
    assert Facility.objects.get(code="9").name == "Two"


def test_a_file_replaces_a_persons_figures_only_if_a_person_reported_them(load, hospital, nurse):
    assert OVERRULING not in load("worksheets", f"{HEADER}0042,2027-01-04,am,20,9\n")
    assert OVERRULING not in load("worksheets", f"{HEADER}0042,2027-01-04,am,20,8\n")
    report(hospital, by=nurse)
    for patients, named in (19, True), (18, False):
        said = load("worksheets", f"{HEADER}0042,2027-01-12,am,20,{patients}\n")
        assert (OVERRULING in said) == named


def test_a_curled_apostrophe_names_the_same_unit_and_service(by_command, hospital):
    plan = "service,unit,tier,baseline\nWomen's,Women's 2-A,1,9\n"
    by_command("units", plan)
    assert "1 unchanged" in by_command("units", plan.replace("'", "’").replace("-", "–"))
    by_command("census", "unit,occupied\nWomen’s 2-A,4\n")
    assert Census.objects.get().unit == units_of(hospital).get()
