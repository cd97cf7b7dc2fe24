import io
import sys

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.utils import timezone

from facilities.access import Actor
from facilities.importing.columns import LAYOUT
from facilities.importing.registry import import_facilities
from facilities.models import Facility, JournalEntry, Region
from sheets.table import read_table
from tests.cast import change_facility, make_facility, make_region
from tests.sheets.books import workbook

pytestmark = pytest.mark.django_db


@pytest.fixture
def load(tmp_path):
    def run(content, *options, region="harbor"):
        path = tmp_path / "facilities.csv"
        path.write_text(content, encoding="utf-8")
        call_command("import_facilities", path, "--region", region, *options)

    return run


def stored(*fields):
    return list(Facility.objects.order_by("code").values_list(*fields))


def test_facilities_and_their_regions_are_added(load, capsys):
    load(
        "Site,name,state,zip,licensed_beds,active,region\n"
        '007,Mercy,MA,2114,"1,204",OPEN,North\n'
        "8,St. Anne,NY,N/A,-999,closed,north\n"
        "9,Lakeside,,,155.0,,\n",
        *("--map", "code=Site"),
    )
    assert stored("code", "zip", "licensed_beds", "active", "region__name") == [
        ("007", "02114", 1204, True, "North"),
        ("8", "", None, False, "North"),
        ("9", "", 155, True, "Harbor"),
    ]
    said = capsys.readouterr()
    assert "3 facilities added" in said.out and "Assumed time zones" in said.out
    assert said.err == ""


def test_a_second_run_changes_nothing(load, capsys):
    content = "code,name,latitude,longitude,region\n1,A,41.9,-87.6,West\n1,A,41.90,-87.6,West\n"
    load(content)
    entries = JournalEntry.objects.count()
    load(content)
    assert JournalEntry.objects.count() == entries
    assert "Merged 1 exact repeat.\n0 facilities added, 0 changed, 1 un" in capsys.readouterr().out


def test_one_bad_row_stops_the_file_unless_it_is_skipped(load, capsys):
    content = "code,name,licensed_beds,region\n1,A,10,North\n2,B,-3,South\n"
    with pytest.raises(CommandError, match="Nothing was stored"):
        load(content)
    assert 'Row 3, column "licensed_beds": A count cannot be negative.' in capsys.readouterr().err
    assert not Region.objects.exists() and not JournalEntry.objects.exists()
    load(content, "--skip-invalid")
    assert stored("code") == [("1",)]
    assert [region.name for region in Region.objects.all()] == ["Harbor", "North"]


def test_a_file_with_no_valid_row_fails_even_when_skipping(load):
    with pytest.raises(CommandError, match="1 of 1"):
        load("code,name\n1,\n", "--skip-invalid")


def test_a_dry_run_stores_nothing(load, capsys):
    load("code,name\n1,A\n", "--dry-run")
    said = capsys.readouterr().out
    assert "would be 1 facility added" in said and "America/New_York is assumed" in said
    assert not Region.objects.exists() and not JournalEntry.objects.exists()


@pytest.mark.parametrize("twin", ["1,A,11", "1,A,", "1,A,ten", "1,A"])
def test_rows_that_differ_conflict(load, capsys, twin):
    load(f"code,name,licensed_beds\n1,A,10\n2,B,5\n{twin}\n", "--skip-invalid")
    assert stored("code") == [("2",)]
    assert 'Rows 2, 4: Conflict for facility "1"' in capsys.readouterr().err


def test_a_blank_keeps_what_is_stored(load, hospital):
    load("code,name,phone,city,active\n42,,NOT AVAILABLE,Troy,\n")
    assert stored("code", "name", "phone", "city") == [
        ("0042", "Mercy General", "555-0142", "Troy")
    ]


@pytest.mark.parametrize("slug", ["harbor", "new"])
def test_leading_zeros_match_only_within_the_region(load, hospital, far_away, slug):
    load("code,name\n09001,Another\n", region=slug)
    assert stored("code") == [("0042",), ("09001",), ("9001",)]


def test_an_exact_code_wins_and_two_near_ones_are_an_error(load, hospital, capsys):
    make_facility("042", "Twin", hospital.region)
    load("code,name\n042,Renamed\n42,Which\n", "--skip-invalid")
    assert stored("name") == [("Mercy General",), ("Renamed",)]
    assert '"42" could be any of the facilities "0042", "042"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1.23E+05,A,,,", 'column "code": A spreadsheet turned this into scientific notation'),
        ("a/b,A,,,", 'column "code": A code cannot hold a slash'),
        (",A,,,", 'column "code": This cell needs a value'),
        ("1,A,91,0,", 'column "latitude": Ensure this value is less than or equal to 90'),
        ("1,A,40,,", 'column "longitude": Give both'),
        ("1,A,,,Eastern", 'column "time_zone": Use a time zone name'),
        (f"1,{'A' * 201},,,", 'column "name": Use at most 200'),
    ],
)
def test_errors_name_their_row_and_column(load, capsys, row, cause):
    with pytest.raises(CommandError):
        load(f"code,name,latitude,longitude,time_zone\n{row}\n")
    assert f"Row 2, {cause}" in capsys.readouterr().err


def test_a_facility_cannot_move_to_another_state(load, hospital, capsys):
    change_facility(hospital, state="NY")
    load("code,name,state\n0042,,New York\n")
    assert "1 unchanged" in capsys.readouterr().out
    with pytest.raises(CommandError):
        load("code,name,state\n0042,Other,TX\n", region="texas")
    assert 'is in NY. A file cannot move it to "TX"' in capsys.readouterr().err


def test_a_move_between_regions_is_said(load, hospital, far_away, capsys):
    load("code,name\n0042,\n9001,\n", region="empire")
    assert stored("region__name") == [("Harbor",), ("Empire",)]
    assert 'Moved from Mesa to Empire: "9001".' in capsys.readouterr().out


def test_a_sub_region_is_found_at_any_depth(load, region):
    docks = make_region("Docks", region)
    load("code,name,region\n1,A,DOCKS\n", region="empire")
    assert Facility.objects.get().region == docks


ZONES = (
    "code,name,time_zone,latitude,longitude\n"
    "1,A,america/denver,41.9,-87.6\n2,B,,41.9,-87.6\n3,C,,32.8,-96.8\n4,D,,,\n5,E,,0,0\n"
)


def test_zones_come_from_the_column_then_coordinates_then_the_region(load):
    load(ZONES)
    assert stored("time_zone") == [("America/Denver",), *[("America/Chicago",)] * 4]
    assert Region.objects.get().time_zone == "America/Chicago"


def test_the_flag_comes_before_coordinates_and_neither_changes_a_stored_zone(load):
    load(ZONES, "--time-zone", "America/Phoenix")
    load(ZONES)
    load(ZONES, "--time-zone", "UTC")
    assert stored("time_zone") == [("America/Denver",), *[("America/Phoenix",)] * 4]
    assert Region.objects.get().time_zone == "America/Phoenix"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--time-zone", "Mars"], "--time-zone"),
        (["--region", "New York"], "--region"),
        (["--map", "code"], "field=Header"),
        (["--map", "code=A", "--map", "code=B"], "two columns"),
        (["--map", "code=ID"], "--map"),
    ],
)
def test_a_wrong_option_is_named(load, options, cause):
    with pytest.raises(CommandError, match=cause):
        load("code,name\n1,A\n", *options)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"Cannot read .*absent\.csv"):
        call_command("import_facilities", tmp_path / "absent.csv", region="harbor")


def test_a_terminal_gets_a_progress_bar(load, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    load("code,name\n1,A\n")
    assert "Saving" in terminal.getvalue()


def test_a_person_imports_only_within_their_role(region, nurse):
    with pytest.raises(PermissionDenied):
        import_facilities(
            actor=Actor(nurse, "page"),
            table=read_table(b"code,name\n1,A\n", LAYOUT),
            region_slug=region.slug,
            now=timezone.now(),
        )


@pytest.mark.parametrize(
    "headers",
    [
        "Facility ID,Facility Name,Address,City/Town,State,ZIP Code,County/Parish,Telephone Number",
        "Facility ID,Facility Name,Address,City,State,ZIP Code,County Name,Phone Number",
        "Provider ID,Hospital Name,Address,City,State,ZIP Code,County Name,Phone Number",
    ],
)
def test_the_cms_registry_needs_no_mapping(load, capsys, headers):
    load(
        f"{headers},Hospital Type,Hospital Ownership\n"
        "01014F,Mercy,1 Main St,Dothan,AL,36301,Houston,555-0100,Acute Care,Proprietary\n"
    )
    assert stored("code", "name", "address", "city", "zip", "county", "phone") == [
        ("01014F", "Mercy", "1 Main St", "Dothan", "36301", "Houston", "555-0100")
    ]
    assert "Recognized the columns of CMS Hospital General" in capsys.readouterr().out


def test_a_point_in_one_cell_gives_coordinates_and_a_zone(load, capsys):
    load(
        "code,name,lat,lon,Location\n"
        '1,A,,,"1 Main St\nChicago, IL\n(41.87, -87.67)"\n'
        "2,B,39.7281,-104.9912,POINT (-104.99 39.73)\n"
        "3,C,,,2 Main St\n"
        "4,D,40.7,-74.0,POINT (-104.99 39.73)\n",
        "--skip-invalid",
    )
    assert stored("latitude", "longitude") == [(41.87, -87.67), (39.7281, -104.9912), (None, None)]
    assert stored("time_zone")[:2] == [("America/Chicago",), ("America/Denver",)]
    said = capsys.readouterr()
    assert 'No coordinates in "Location": row 4.' in said.out
    assert 'Row 5, column "Location": This differs from the row’s latitude.' in said.err


def test_a_workbook_with_two_likely_sheets_needs_one_named(tmp_path):
    path = tmp_path / "facilities.xlsx"
    header = ["code", "name", "licensed_beds", "active", "nhsn_id"]
    path.write_bytes(workbook(A=[header, [1, "A"]], B=[header, [2, "B", 155.0, False, 10234]]))
    with pytest.raises(CommandError, match="--sheet"):
        call_command("import_facilities", path, "--region", "harbor")
    call_command("import_facilities", path, "--region", "harbor", "--sheet", "B")
    assert stored(*header) == [("2", "B", 155, False, "10234")]
