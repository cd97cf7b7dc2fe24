import pytest
from playwright.sync_api import expect

from exchange.tasks import run_uploads
from facilities.models import Facility
from sheets.limits import MAX_BYTES
from surge.models import Worksheet
from tests.browser.checks import PHONE, assert_accessible
from tests.browser.conftest import DESKTOP
from tests.cast import make_person, make_region, shared_file
from tests.exchange.uploads.walking import AT_HOSPITAL, LARGE_HISTORY, workbook


def send(page, start, kind, file):
    page.goto(start)
    page.get_by_role("radio", name=kind).check()
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("heading", name="Confirm the columns")).to_be_visible()


def press(page, button, then):
    """Press a button, do the worker's part, and wait for the page to notice."""
    with page.expect_navigation():
        page.get_by_role("button", name=button).click()
    run_uploads()
    expect(page.get_by_role("heading", name=then)).to_be_visible()


def in_memory(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_nurse_imports_a_workbook_in_her_own_layout(visit, nurse, size):
    rows = [["date", "Stretchers", "Heads"], ["2027-01-04", 40, 31], ["2027-01-05", 40, "many"]]
    page = visit(nurse, AT_HOSPITAL, size=size)
    assert_accessible(page)
    send(page, AT_HOSPITAL, "Worksheet history", in_memory("log.xlsx", workbook(Log=rows)))
    page.get_by_label("ED spaces").select_option("Stretchers")
    page.get_by_label("ED patients").select_option("Heads")
    expect(page.locator(".pairing", has_text="ED patients").locator("samp")).to_have_text(
        ["31", "many"]
    )
    page.get_by_role("radio", name="PM").check()
    assert_accessible(page)
    press(page, "Preview", "Nothing is saved yet")
    expect(page.get_by_text('Row 3, column "Heads"')).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Import 1 valid row, and skip 1").dblclick()
    expect(page.get_by_role("heading", name="Imported")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="See the worksheets").click()
    assert [(w.period, w.ed_occupied) for w in Worksheet.objects.all()] == [("pm", 31)]


def test_a_large_file_goes_in_without_javascript(visit, nurse):
    page = visit(nurse, java_script_enabled=False)
    send(page, AT_HOSPITAL, "Worksheet history", in_memory("long.csv", LARGE_HISTORY.encode()))
    press(page, "Preview", "Nothing is saved yet")
    press(page, "Import 1 row", "Imported")
    assert Worksheet.objects.count() == 1


def test_the_progress_page_is_accessible_and_follows_the_worker(visit, nurse):
    page = visit(nurse, size=PHONE)
    send(page, AT_HOSPITAL, "Worksheet history", in_memory("long.csv", LARGE_HISTORY.encode()))
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("progressbar", name="Waiting to start")).to_be_visible()
    assert_accessible(page)
    run_uploads()
    expect(page.get_by_role("heading", name="Nothing is saved yet")).to_be_visible()


def test_a_file_over_the_limit_is_not_sent(visit, nurse, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    page = visit(nurse, f"{AT_HOSPITAL}?kind=census")
    chooser = page.get_by_label("File", exact=True)
    chooser.set_input_files(tmp_path / "huge.csv")
    page.get_by_role("button", name="Continue").click()
    assert "over the limit of 50 MB" in chooser.evaluate("field => field.validationMessage")


@pytest.fixture
def load(visit, db, clock):
    """Takes a public file through the pages, as the coordinator of a region of its own."""
    region = make_region("Publisher")
    page = visit(make_person("registrar", "coordinator", region))

    def walk(kind, name, columns=(), period=None, zone=None):
        send(page, "/regions/publisher/import/", kind, shared_file(f"data/{name}"))
        for field, header in dict(columns).items():
            page.locator(f"#id_column_{field}").select_option(header)
        if period:
            page.get_by_role("radio", name=period).check()
        if zone:
            page.get_by_label("Time zone of new facilities").select_option(zone)
        press(page, "Preview", "Nothing is saved yet")
        press(page, "Import", "Imported")
        return page.locator("main")

    return walk


def test_new_york(load):
    load("Hospitals", "ny_health_facility_general_information_hospitals.csv")
    assert Facility.objects.count() == 221
    columns = {
        "facility": "Facility PFI",
        "date": "As of Date",
        "medsurg_beds": "Total Staffed Acute Care Beds",
        "medsurg_occupied": "Total Staffed Acute Care Beds Occupied",
        "icu_beds": "Total Staffed ICU Beds",
        "icu_occupied": "Total Staffed ICU Beds Currently Occupied",
    }
    result = load("Worksheet history", "ny_hospital_bed_capacity_2025.csv", columns, period="AM")
    expect(result).to_contain_text("12,319 added")
    assert Worksheet.objects.count() == 12_319


def test_hifld(load):
    expect(load("Hospitals", "hifld_hospitals_2020.csv")).to_contain_text("7,581 added")
    assert Facility.objects.filter(active=False).count() == 435
    assert Facility.objects.filter(licensed_beds=None).count() == 662


def test_quebec(load):
    name = "quebec_ed_1000_1600_2024-11_2025-03.csv"
    columns = {"code": "No_permis_installation", "name": "Nom_installation"}
    load("Hospitals", name, columns, zone="America/Toronto")
    assert Facility.objects.count() == 115
    assert Facility.objects.get(code="51218980").name == "Hôpital de Matane"
    columns = {
        "facility": "No_permis_installation",
        "date": "Mise_a_jour",
        "period": "Heure_de_l'extraction_(image)",
        "ed_spaces": "Nombre_de_civieres_fonctionnelles",
        "ed_occupied": "Nombre_de_civieres_occupees",
    }
    result = load("Worksheet history", name, columns)
    expect(result).to_contain_text("34,550 added")
    expect(result).to_contain_text("180 rows, column")
    assert set(Worksheet.objects.values_list("period", flat=True)) == {"am", "pm"}
