from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from bscet.models import Census, Service, Unit
from facilities.models import JournalEntry
from tests.bscet.counting import plan_units
from tests.cast import ROOT, api_as, at, cases, change_facility

pytestmark = pytest.mark.usefixtures("hospital")
UNITS = (ROOT / "tests/cases/bscet-units.csv").read_text()
CENSUS = (ROOT / "tests/cases/bscet-census.csv").read_text()
HEADER = "name,service,tier,baseline,patients_per_rn\n"


@pytest.fixture
def load(tmp_path):
    """Runs an import, and returns all that it printed, with any failure."""

    def run(kind, text, *options, facility="0042"):
        path, printed = tmp_path / "file.csv", StringIO()
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        arguments = f"import_{kind}", str(path), "--facility", facility, *options
        try:
            call_command(*arguments, stdout=printed, stderr=printed)
        except CommandError as error:
            printed.write(f"Failed: {error}")
        return printed.getvalue()

    return run


@pytest.fixture
def wards(load):
    load("units", "name,service,tier,baseline,additional\n2L,Med,1,30,4\n3L,Med,1,20,0\nPACU,,2,9,")


def plan():
    return {
        u.name: (u.service.name, u.baseline, u.service.patients_per_rn) for u in Unit.objects.all()
    }


def test_the_example_files_give_every_row_of_the_response_tool(load, nurse):
    assert "38 units added, 0 changed" in load("units", UNITS)
    said = load("census", CENSUS)
    assert "Taken as counted now" in said
    assert "21 censuses added" in said
    tool = api_as(nurse).get("/api/v1/facilities/0042/response-tool/").json()
    expected = cases("bscet-response-tool.csv")
    assert [{name: str(row[name]) for name in expected[0]} for row in tool["services"]] == expected
    assert (tool["totals"]["all"]["aiir_beds"], tool["totals"]["all"]["available"]) == (30, 26)


def test_loading_units_again_changes_nothing(load):
    load("units", UNITS)
    entries = JournalEntry.objects.count()
    assert "0 units added, 0 changed, 38 unchanged" in load("units", UNITS)
    assert JournalEntry.objects.count() == entries


def test_a_dry_run_stores_nothing(load, wards):
    assert "would be 1 unit added" in load("units", HEADER + "4L,Med,1,5,", "--dry-run")
    assert "would be 1 census added" in load("census", "unit,occupied\n2L,3", "--dry-run")
    assert (Unit.objects.count(), Census.objects.count()) == (3, 0)


def test_a_blank_overwrites_nothing_and_a_service_changes_for_all_its_units(load, wards):
    said = load("units", HEADER + "2l,,,N/A,8\n")
    assert plan() == {"2L": ("Med", 30, 8), "3L": ("Med", 20, 8), "PACU": ("PACU", 9, 20)}
    assert "Changed for every unit of" in said
    assert "still in the plan" in said
    assert "0 units added, 1 changed" in said


def test_any_row_of_a_service_may_describe_it(load):
    said = load("units", HEADER + "2L,Med,,30,\n3L,MED,Tier 1,20,9\n3L,MED,1,20.0,9")
    assert plan() == {"2L": ("Med", 30, 9), "3L": ("Med", 20, 9)}
    assert "Merged 1 exact repeat" in said
    assert "taken as med-surg" in said


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [("bed_type", "peds", "psych"), ("monitored", "yes", "no"), ("beds_per_extender", 5, 6)],
)
def test_rows_that_disagree_about_their_service_conflict(load, column, one, other):
    rows = f"name,service,tier,baseline,{column}\nA,S,1,1,{one}\nB,S,1,1,{other}\nC,T,1,1,"
    said = load("units", rows, "--skip-invalid")
    assert "Conflict for the service" in said
    assert "Skipped 2 invalid rows" in said
    assert list(plan()) == ["C"]


def test_two_rows_for_one_unit_conflict(load):
    assert "Conflict for the unit" in load("units", HEADER + "2L,Med,1,30,\n2L,Med,1,31,")
    assert plan() == {}


@pytest.mark.parametrize(
    ("row", "column", "message"),
    [
        ("A,S,1,5,0", "patients_per_rn", "A ratio must be 1 or more"),
        ("A,S,4,5,", "tier", "Use 1, 2 or 3"),
        ("A,S,,5,", "tier", "needs a tier"),
        ("A,S,1,,", "baseline", "needs its baseline"),
        ("A,,1,5,", "service", "needs a value"),
        (f"A,{'s' * 81},1,5,", "service", "at most 80 characters"),
        (f"{'a' * 81},S,1,5,", "name", "at most 80 characters"),
    ],
)
def test_a_refused_row_is_named_by_column_and_leaves_no_service(load, row, column, message):
    said = load("units", f"{HEADER}{row}\nB,Good,1,5,")
    assert f'Row 2, column "{column}"' in said
    assert message in said
    assert plan() == {}
    load("units", f"{HEADER}{row}\nB,Good,1,5,", "--skip-invalid")
    assert [service.name for service in Service.objects.all()] == ["Good"]
    assert JournalEntry.objects.filter(action="service.added").count() == 1


def test_bed_types_go_by_key_or_label_in_a_spreadsheets_own_file(load):
    rows = (
        "Area;Tier;Baseline;Bed Type\r\nRéa;1;1;Critical Care\r\nB;1;1;PEDS_ICU\r\nC;2;1;Med/Surg"
    )
    load("units", rows.encode("utf-16"), "--map", "name=Area")
    types = dict(Service.objects.values_list("name", "bed_type"))
    assert types == {"Réa": "adult_icu", "B": "peds_icu", "C": "medsurg"}
    assert "Use one of medsurg" in load("units", "name,bed_type\nB,cots")


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("9Z,5,0,2027-01-12 09:00", "unit"),
        ("2L,5,6,2027-01-12 09:00", "discharges"),
        ("2L,,1,2027-01-12 09:00", "occupied"),
        ("2L,5,0,", "observed_at"),
        ("2L,5,0,2027-01-12 11:00", "observed_at"),
    ],
)
def test_one_impossible_count_stops_the_census(load, wards, row, column):
    rows = f"unit,occupied,discharges,observed_at\n{row}\n3L,7,0,2027-01-12 09:00"
    assert f'Row 2, column "{column}"' in load("census", rows)
    assert not Census.objects.exists()
    load("census", rows, "--skip-invalid")
    assert Census.objects.get().occupied == 7


def test_dated_counts_load_oldest_first_and_only_once(load, wards):
    rows = "unit,occupied,blocked,observed_at\n2L,9,,2027-01-12 09:00\n2L,5,3,2027-01-11 21:00"
    assert "counted now" not in load("census", rows)
    census = Unit.objects.get(name="2L").census
    assert (census.occupied, census.blocked, census.observed_at) == (9, 3, at("09:00"))
    assert "0 censuses added, 0 changed, 2 unchanged" in load("census", rows)


def test_a_census_reports_repeats_blanks_conflicts_and_doubts(load, wards):
    said = load("census", "unit,occupied\n2L,5\n2l,5\n3L,\nPACU,2")
    assert "Merged 1 exact repeat" in said
    assert "Skipped 1 row with no counts" in said
    assert "Check row 5. PACU is closed" in said
    assert 'no fresh census: "3L"' in said
    assert "Conflict for the unit" in load("census", "unit,occupied\n2L,5\n2L,6")


def test_a_census_needs_a_known_active_hospital_with_a_plan(load, hospital):
    assert "No facility has the code 7" in load("census", CENSUS, facility="7")
    assert "has no bed plan yet. Import its units first." in load("census", CENSUS)
    load("units", UNITS)
    change_facility(hospital, active=False)
    assert "Failed: Mercy General is inactive" in load("census", CENSUS)


def test_a_stored_unit_that_is_named_like_a_total_is_still_changed(load, hospital):
    plan_units(hospital, "Oncology Total", "ALL")
    said = load("units", "name,baseline\nOncology Total,7\nALL,8\nAll units,15")
    assert 'Taken as totals: "All units".' in said
    assert [beds for _, beds, _ in plan().values()] == [7, 8]
