import pytest
from django.db import OperationalError
from django.test import Client

from exchange.exports import worksheets
from exchange.exports.catalog import EXPORTS
from facilities.web.downloads import download
from sheets.writing import Column, Sheet
from tests.cast import api_as, make_person, pages_as, report
from tests.exchange.exports.fetching import HOSPITAL, REGION, workbook_of
from tests.reading import text_of


def test_every_download_is_what_the_schema_says(records, coordinator):
    paths = Client().get("/api/v1/schema/", headers={"Accept": "application/json"}).json()["paths"]
    files = {p: ways["get"] for p, ways in paths.items() if p.endswith((".csv", ".xlsx"))}
    downloads = sum(len(export.places) for export in EXPORTS) + 1  # and a poll's answers
    assert len(files) == 2 * downloads
    api = api_as(coordinator)
    for path, operation in files.items():
        [media_type] = operation["responses"]["200"]["content"]
        address = path.format(code="0042", slug="harbor", id=records["polls"].pk)
        answer = api.get(address, HTTP_ACCEPT=media_type)
        assert answer["Content-Type"].startswith(media_type), path
        data = answer.getvalue()
        if path.endswith(".xlsx"):
            assert int(answer["Content-Length"]) == len(data)
            assert workbook_of(data).active.max_row > 1, path
        else:
            assert data.count(b"\r\n") > 1, path


@pytest.mark.parametrize("accept", ["text/csv", "text/html", "application/json", "nonsense"])
def test_errors_are_json_whatever_is_accepted(nurse, accept):
    api, address = api_as(nurse), HOSPITAL + "worksheets.csv"
    assert api.get(address, HTTP_ACCEPT=accept).status_code == 200
    assert Client().get(address, HTTP_ACCEPT=accept).json()["detail"]
    for query, field in [
        ("date_from=soon", "date_from"),
        ("date_from=2027-01-02&date_to=2027-01-01", "date_to"),
        ("form=2027-01-01", "form"),
    ]:
        answer = api.get(f"{address}?{query}", HTTP_ACCEPT=accept)
        assert (answer.status_code, list(answer.json())) == (400, [field])


def test_a_download_needs_what_its_page_needs(nurse, neighbor, outsider):
    def status(person, address):
        return pages_as(person).get(address).status_code

    assert status(nurse, HOSPITAL + "journal.csv") == status(nurse, REGION + "census.csv") == 403
    assert status(neighbor, HOSPITAL + "worksheets.xlsx") == 403
    assert status(neighbor, REGION + "board.xlsx") == 200
    assert status(outsider, REGION + "board.xlsx") == 404


def test_a_failure_at_the_start_is_an_error_and_no_file(hospital, nurse, monkeypatch):
    def fail(*_):
        raise OperationalError("gone")

    report(hospital)
    monkeypatch.setattr(worksheets, "_cells", fail)
    for name in "worksheets.csv", "worksheets.xlsx":
        assert api_as(nurse).get(HOSPITAL + name).status_code == 503


def test_a_files_name_is_safe_and_says_what_it_covers(nurse):
    sheet = Sheet("Beds", [Column("beds")], [])
    named = download(sheet, name='../Hôpital "A"\r\n; b', format="csv")
    assert named["Content-Disposition"] == 'attachment; filename="hopital-a-b.csv"'
    answer = api_as(nurse).get(HOSPITAL + "holds.csv?date_from=2027-01-01")
    assert '"0042-holds-2027-01-01-to-2027-01-12.csv"' in answer["Content-Disposition"]


def test_the_page_offers_what_the_reader_may_have(hospital, nurse, supervisor, coordinator):
    def offers(person, place="hospitals/0042"):
        said = text_of(pages_as(person).get(f"/{place}/files/"))
        return [w for w in ("live formulas", "The registry", "Who changed", "SAFR") if w in said]

    assert offers(nurse) == ["live formulas", "SAFR"]
    assert offers(supervisor) == ["live formulas", "Who changed", "SAFR"]
    assert offers(coordinator, "regions/harbor") == ["The registry", "Who changed"]
    viewer = make_person("viewer", "viewer", hospital)
    assert pages_as(viewer).get("/hospitals/0042/files/").status_code == 403


def test_the_page_offers_a_safr_bundle_only_when_there_is_one(hospital, nurse):
    client = pages_as(nurse)
    page = client.get("/hospitals/0042/files/").text
    assert "No current bed count" in page
    assert "safr.json" not in page
    report(hospital)
    assert 'download="mercy-general-safr.json"' in client.get("/hospitals/0042/files/").text


def test_the_page_passes_its_dates_on_or_says_what_is_wrong(nurse):
    def press(file, first="", last=""):
        sent = {"file": file, "date_from": first, "date_to": last}
        return pages_as(nurse).get("/hospitals/0042/files/", sent)

    assert press("census.csv").url == HOSPITAL + "census.csv"
    assert press("census.xlsx", "2027-01-01").url == HOSPITAL + "census.xlsx?date_from=2027-01-01"
    assert "cannot be before" in text_of(press("census.csv", "2027-01-02", "2027-01-01"))
    assert press("start").status_code == 200


def test_pages_link_to_their_own_downloads(records, supervisor):
    for page, file in {
        "worksheets/": "worksheets",
        "ed-impact/": "ed-impact",
        "ed-impact/?show=specialties": "specialties",
        "ed-impact/?show=disasters": "internal-disasters",
        "status/": "status-reports",
        "beds/response-tool/": "response-tool",
        "beds/plan/": "units",
        "journal/": "journal",
    }.items():
        assert f"{HOSPITAL}{file}.xlsx" in pages_as(supervisor).get(f"/hospitals/0042/{page}").text
