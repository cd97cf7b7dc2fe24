import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from bscet.models import Census, Unit
from bscet.rules.units import is_stale
from exchange.uploads.kinds import kinds_at
from exchange.uploads.models import Upload, UploadContent
from exchange.uploads.services import MOST_WAITING
from facilities.models import Facility
from sheets.limits import MAX_BYTES
from sheets.survey import survey
from surge.models import Worksheet
from tests.bscet.example import load_example
from tests.cast import ROOT, at, at_once, pages_as, report
from tests.exchange.uploads.walking import AT_HOSPITAL, AT_REGION, HISTORY, Walk, workbook
from tests.reading import fields_of, submit, text_of

WITH_A_BAD_ROW = HISTORY + "0042,2027-01-05,am,40,=lots\n"


def downloaded(response):
    return b"".join(response.streaming_content)


def rows_of(response):
    return list(csv.reader(io.StringIO(downloaded(response).decode("utf-8-sig"))))


def test_nothing_is_stored_until_the_preview_is_applied(nurse, coordinator):
    walk = Walk(coordinator, AT_REGION, "worksheets", HISTORY)
    assert fields_of(walk.page)["column_ed_occupied"] == "ed_occupied"
    assert "<samp>2027-01-04</samp>" in walk.page.text
    assert "1 to add 0 to change 0 unchanged 0 refused" in walk.confirm().text
    assert not Worksheet.objects.exists()

    assert "1 added" in walk.apply().text
    worksheet = Worksheet.objects.get()
    assert (worksheet.ed_occupied, worksheet.reported_by) == (31, coordinator)
    assert bytes(UploadContent.objects.get().file) == b""


def test_pasted_cells_need_no_facility_column_at_a_hospital(nurse):
    client = pages_as(nurse)
    cells = "Date\tPeriod\tED spaces\r\n2027-01-04\tPM\t40\r\n"
    url = submit(client, AT_HOSPITAL, kind="worksheets", pasted=cells).url
    submit(client, f"{url}columns/")
    client.post(f"{url}apply/", fields_of(client.get(url)))
    worksheet = Worksheet.objects.get()
    assert (worksheet.facility.code, worksheet.period, worksheet.ed_spaces) == ("0042", "pm", 40)


def test_refused_rows_are_named_and_the_valid_ones_can_go_in(nurse):
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", WITH_A_BAD_ROW).confirm()
    assert 'Row 3, column "ed_occupied"' in walk.text
    assert "Import 1 valid row, and skip 1" in walk.text
    [_, problem] = rows_of(walk.client.get(f"{walk.url}problems/"))
    assert (problem[:2], problem[3]) == (["3", "ed_occupied"], "'=lots")
    assert "1 added 0 changed 0 unchanged 1 refused" in walk.apply().text
    assert Worksheet.objects.count() == 1


def test_a_long_list_of_refused_rows_is_folded_away(nurse):
    rows = "".join(f"2026-01-{day},am,{day if day % 2 else 'x'}\n" for day in range(10, 32))
    page = Walk(nurse, AT_HOSPITAL, "worksheets", f"date,period,ed_spaces\n{rows}").confirm().page
    assert '11 rows, column "ed_spaces"' in text_of(page)
    assert "<details><summary>Which rows</summary> Rows 2, 4, 6," in page.text


def test_the_reports_that_a_file_would_replace_are_listed_under_their_note(nurse, hospital):
    report(hospital, by=nurse)
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", "date,period,ed_occupied\n2027-01-12,am,33\n")
    assert "reported: 1 worksheet. <ul><li>Mercy General (0042)" in walk.confirm().page.text


def test_a_preview_shows_what_would_change(nurse, hospital):
    report(hospital)
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", "date,period,ed_occupied\n2027-01-12,am,33\n")
    assert "ED patients: from 20 to 33" in walk.confirm().text


def test_a_preview_lists_facilities_units_and_counts(coordinator, hospital):
    load_example(hospital, counted=False)
    rows = "code,name,active,time_zone\n0042,,no,\n7,Lakeside,yes,America/Chicago\n"
    said = Walk(coordinator, AT_REGION, "facilities", rows).confirm().text
    assert "Active: from yes to no" in said
    assert "Lakeside (7)" in said
    rows = "name,service,tier,baseline\n2L,Wards,1,30\n9Z,Wards,1,12\n"
    said = Walk(coordinator, AT_HOSPITAL, "units", rows).confirm().text
    for shown in "Baseline beds: from 36 to 30", "Service: from Med/Surg to Wards", "9Z: 12 beds":
        assert shown in said
    census = Walk(coordinator, AT_HOSPITAL, "census", "unit,occupied\n2L,30\n")
    assert "2L: 30 patients" in census.confirm().text


def test_the_period_and_the_order_of_dates_are_asked_for(nurse):
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", "date,ed_spaces\n01/02/2026,40\n")
    refusal = text_of(walk.confirm().answer)
    assert "Which collection are these counts from?" in refusal
    assert "Choose one." in refusal
    assert "could be January 2, 2026 or February 1, 2026" in walk.confirm(period="pm").text
    assert "date_order" not in fields_of(walk.page)
    walk.confirm(date_order="dmy").apply()
    assert [(str(w.date), w.period) for w in Worksheet.objects.all()] == [("2026-02-01", "pm")]


def test_the_time_zone_is_asked_for_where_the_file_gives_none(coordinator):
    walk = Walk(coordinator, AT_REGION, "facilities", "code,name\n7,Lakeside\n")
    assert "Time zone of new facilities: Choose one." in text_of(walk.confirm().answer)
    walk.confirm(time_zone="America/Chicago").apply()
    assert Facility.objects.get(code="7").time_zone == "America/Chicago"


def test_the_encoding_is_asked_for_where_the_text_is_garbled(coordinator):
    walk = Walk(coordinator, AT_REGION, "facilities", "code,name\n7,Hôpital\n".encode("cp850"))
    assert "column_name" not in fields_of(walk.page)
    assert "Hôpital" in walk.confirm(encoding="cp850").text
    walk.confirm(time_zone="America/Toronto").apply()
    assert Facility.objects.get(code="7").name == "Hôpital"


def test_the_sheet_is_asked_for_where_two_could_be_meant(nurse):
    header = ["date", "period", "ed_spaces"]
    book = workbook(Old=[header, ["2026-01-04", "am", 30]], New=[header, ["2027-01-04", "am", 40]])
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", book, "history.xlsx")
    assert "More than one could be meant" in walk.confirm().text
    walk.confirm(sheet="New").confirm().apply()
    assert Worksheet.objects.get().ed_spaces == 40


def test_an_oversized_sheet_does_not_stand_in_the_way_of_another(nurse):
    rows = [["date", "period", "ed_spaces"], ["2027-01-04", "am", 40]]
    book = workbook(Dump=[*[[]] * 1000, [*[None] * 16_000, "x"]], Log=rows)
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", book, "history.xlsx")
    assert "Choose a sheet" in walk.text
    assert "over the limit of 10,000,000 cells" in walk.confirm(sheet="Dump").text
    walk.confirm(sheet="Log").confirm().apply()
    assert Worksheet.objects.get().ed_spaces == 40


def test_columns_are_remembered_for_the_place_and_the_headers(nurse, supervisor, neighbor):
    chosen = {"column_date": "Quand", "column_ed_spaces": "Lits"}
    Walk(nurse, AT_HOSPITAL, "worksheets", "Quand,Lits\n2027-01-04,40\n").confirm(
        period="am", **chosen
    )
    later = "LITS,QUAND\n41,2027-01-05\n"
    offered = fields_of(Walk(supervisor, AT_HOSPITAL, "worksheets", later).page)
    assert (offered["column_date"], offered["column_ed_spaces"]) == ("QUAND", "LITS")
    assert "period" not in offered
    elsewhere = Walk(neighbor, "/hospitals/0043/import/", "worksheets", later)
    assert fields_of(elsewhere.page)["column_date"] == ""


@pytest.mark.django_db(transaction=True)
def test_a_double_click_applies_once(nurse, hospital):
    load_example(hospital, counted=False)
    walk = Walk(nurse, AT_HOSPITAL, "census", "unit,occupied\n2L,30\n").confirm()
    shown, clients = fields_of(walk.page), [pages_as(nurse), pages_as(nurse)]
    at_once(*(lambda c=c: c.post(f"{walk.url}apply/", shown) for c in clients))
    assert "1 added" in walk.apply(shown).text
    assert Census.objects.count() == 1


def test_a_double_click_uploads_once(nurse):
    client = pages_as(nurse)
    sent = fields_of(client.get(AT_HOSPITAL)) | {"kind": "worksheets", "pasted": HISTORY}
    assert client.post(AT_HOSPITAL, sent).url == client.post(AT_HOSPITAL, sent).url


def test_an_old_preview_cannot_apply_columns_that_it_did_not_show(nurse):
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", HISTORY).confirm()
    shown = fields_of(walk.page)
    walk.confirm(column_ed_occupied="ed_spaces").apply(shown)
    assert "the preview has changed" in walk.text
    assert not Worksheet.objects.exists()


def test_a_row_that_has_become_invalid_stops_an_import_of_all_rows(nurse, hospital):
    load_example(hospital, counted=False)
    walk = Walk(nurse, AT_HOSPITAL, "census", "unit,occupied\n2L,30\n3L,31\n").confirm()
    Unit.objects.filter(name="3L").update(name="3 West")
    assert "has changed since the preview" in walk.apply().text
    assert not Census.objects.exists()


def test_a_report_made_since_the_preview_is_not_replaced_unseen(nurse, hospital):
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", "date,period,ed_occupied\n2027-01-12,am,33\n")
    assert "1 to add" in walk.confirm().text
    report(hospital, by=nurse)
    assert "has changed since the preview" in walk.apply().text
    assert Worksheet.objects.get().ed_occupied == 20
    assert "1 changed" in walk.apply().text


def test_a_census_is_as_old_as_its_upload(nurse, hospital, clock):
    load_example(hospital, counted=False)
    walk = Walk(nurse, AT_HOSPITAL, "census", "unit,occupied\n2L,30\n").confirm()
    clock(at("23:30"))
    assert "counted when it was uploaded: Jan 12, 2027, 10:05 EST" in walk.apply().text
    assert Census.objects.get().observed_at == at("10:05")
    assert is_stale(Census.objects.get().observed_at, at("23:30"))


def test_a_bed_plan_and_then_its_filled_in_census_template(supervisor):
    plan = (ROOT / "tests/cases/bscet-units.csv").read_text()
    walk = Walk(supervisor, AT_HOSPITAL, "units", plan).confirm().apply()
    header, *rows = rows_of(walk.client.get(f"{AT_HOSPITAL}template/?kind=census&format=csv"))
    assert sorted(row[0] for row in rows) == sorted(Unit.objects.values_list("name", flat=True))
    rows[0][header.index("occupied")] = "12"
    Walk(supervisor, AT_HOSPITAL, "census", workbook(Census=[header, *rows])).confirm().apply()
    assert [(c.unit.name, c.occupied) for c in Census.objects.all()] == [(rows[0][0], 12)]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_every_column_of_a_template_is_recognized(coordinator, hospital, format):
    for start, place in (AT_REGION, hospital.region), (AT_HOSPITAL, hospital):
        for key, kind in kinds_at(place).items():
            response = pages_as(coordinator).get(f"{start}template/?kind={key}&format={format}")
            seen = survey(downloaded(response), kind.layout)
            assert set(kind.layout.required) <= set(seen.headers)
            assert seen.guessed == {header: header for header in seen.headers}


def test_odd_characters_in_a_workbook_stay_text(coordinator):
    rows = [["code", "name", "<script>"], ["7", "<script>\x07", "</script>"]]
    walk = Walk(coordinator, AT_REGION, "facilities", workbook(List=rows), "<i>.xlsx")
    for page in walk.page, walk.confirm(time_zone="America/Chicago").page:
        assert "&lt;i&gt;.xlsx" in page.text
        assert "<script>" not in page.text
    assert "Nothing is saved yet" in walk.text


def test_a_null_character_never_reaches_the_database(nurse):
    walk = Walk(nurse, AT_HOSPITAL, "census", workbook(Count=[["unit", "\x00"], ["2L\x00", 3]]))
    assert walk.answer.status_code in (200, 302)
    assert "\\x00" not in str(list(Upload.objects.values("survey")))


def test_what_cannot_be_read_is_refused_at_once(nurse):
    assert "PDF" in text_of(Walk(nurse, AT_HOSPITAL, "census", b"%PDF-1.7").answer)
    assert "over 1,000 columns" in text_of(Walk(nurse, AT_HOSPITAL, "census", "a," * 1001).answer)
    nothing = submit(pages_as(nurse), AT_HOSPITAL, kind="census")
    assert "Choose a file, or paste cells." in text_of(nothing)
    assert not Upload.objects.exists()


def test_too_much_is_refused_by_its_length_alone(nurse):
    client = pages_as(nurse)
    answer = client.post(AT_HOSPITAL, {"kind": "census"}, CONTENT_LENGTH=str(MAX_BYTES * 2))
    assert (answer.status_code, "over the limit of 50 MB" in text_of(answer)) == (413, True)
    answer = client.post(AT_HOSPITAL, {"kind": "census", "pasted": "1\t" * 1_500_000})
    assert (answer.status_code, "too much to paste" in text_of(answer)) == (413, True)


def test_an_upload_needs_the_form_s_token(nurse):
    client = Client(enforce_csrf_checks=True)
    client.force_login(nurse)
    sent = {"kind": "worksheets", "file": SimpleUploadedFile("a.csv", HISTORY.encode())}
    assert client.post(AT_HOSPITAL, sent).status_code == 403


def test_only_a_few_uploads_may_wait(nurse):
    *waiting, extra = (
        Walk(nurse, AT_HOSPITAL, "worksheets", HISTORY) for _ in range(MOST_WAITING + 1)
    )
    assert "Finish or discard one" in text_of(extra.answer)
    extra.client.post(f"{waiting[0].url}discard/")
    assert Walk(nurse, AT_HOSPITAL, "worksheets", HISTORY).url


def test_each_step_may_be_sent_twice(coordinator, hospital):
    walk = Walk(coordinator, AT_REGION, "worksheets", HISTORY)
    for step in "columns/", "apply/":
        sent = fields_of(walk.page)
        assert [walk.client.post(walk.url + step, sent).url for _ in "12"] == [walk.url] * 2
    assert "1 added" in walk.text and Worksheet.objects.count() == 1

    walk = Walk(coordinator, AT_REGION, "worksheets", HISTORY)
    sent = fields_of(walk.page)
    for _ in "12":
        page = text_of(walk.client.post(f"{walk.url}discard/", sent, follow=True))
        assert "Discarded “sent.csv”" in page and "no longer here" not in page
