import pytest
from django.utils import timezone

from bscet.models import Meeting, SheetRecord, Unit
from bscet.queries import house_of
from bscet.readiness import ReadinessSheets
from bscet.rules.sheets import HEAD, SHEETS
from tests.bscet.counting import plan_units
from tests.cast import api_as, at, at_once, pages_as
from tests.reading import fields_of, submit, text_of

BEDS, API = "/hospitals/0042/beds/", "/api/v1/facilities/0042/"
READINESS = BEDS + "readiness/"
TYPED = {"text": "<i>x", "count": "417", "date": "2027-01-05", "tick": "on", "signed": "on"}


@pytest.fixture
def pages(manager):
    return pages_as(manager)


@pytest.fixture
def area(manager):
    api = api_as(manager)
    api.post(API + "units/", {"name": "PACU", "tier": 2, "baseline": 9, "aiir_beds": 2}, "json")
    api.post(API + "units/open/", {"unit": "PACU", "occupied": 0}, "json")
    return Unit.objects.get()


def edit(pages, path, changes):
    return submit(pages, f"{READINESS}{path}/?edit", **changes)


def read(pages, path):
    return text_of(pages.get(f"{READINESS}{path}/?print"))


@pytest.mark.parametrize("sheet", SHEETS.values(), ids=SHEETS)
def test_every_sheet_is_edited_by_a_manager_and_read_by_a_reporter(pages, nurse, area, sheet):
    pages.post(BEDS + "meetings/")
    scopes = {"area": area.pk, "meeting": f"m{Meeting.objects.get().pk}", "opening": f"{area.pk}-1"}
    url = f"{READINESS}{sheet.key}/" + (f"{scopes[sheet.scope]}/" if sheet.scope else "")
    opened = fields_of(pages.get(url + "?edit"))
    first = next(n[:-4] for n in opened if n.endswith("-was") and n != "head-was")
    typed = {
        f"{row}-{column.key}": TYPED.get(column.kind) or column.choices[-1]
        for row, columns in ((first, sheet.columns), (HEAD, sheet.head))
        for column in columns
    } | ({} if sheet.fixed else {f"{first}-item": "<i>x"})
    assert pages.post(url, opened | typed).status_code == 302

    again = fields_of(pages.get(url + "?edit"))
    if first == "new1":
        first = next(name[:-5] for name in again if name.endswith("-item"))
    assert {name: again[name.replace("new1", first)] for name in typed} == typed
    reporter = pages_as(nurse)
    markup = reporter.get(url).text
    assert "<i>x" not in markup
    assert markup.count("&lt;i&gt;x") == list(typed.values()).count("<i>x")
    assert reporter.get(url + "?edit").status_code == reporter.post(url).status_code == 403


def test_a_tick_keeps_who_first_made_it_and_when(pages, supervisor, clock):
    other = pages_as(supervisor)
    opened = fields_of(other.get(READINESS + "planning/"))
    edit(pages, "planning", {"r0-done": "on"})
    clock(at("10:20"))
    other.post(READINESS + "planning/", opened | {"r0-done": "on", "r1-done": "on"})
    edit(other, "planning", {"r0-notes": "Met"})
    rows = SheetRecord.objects.get().rows
    assert [row["done"]["by"] for row in rows] == ["manager", "supervisor"]
    shown = read(pages, "planning")
    assert shown.index("manager, ") < shown.index("10:05") < shown.index("supervisor, ")
    edit(other, "planning", {"r0-done": None})
    assert "manager, " not in read(pages, "planning")


@pytest.mark.django_db(transaction=True)
def test_two_people_ticking_at_once_both_count(pages, supervisor):
    url, other = READINESS + "planning/", pages_as(supervisor)
    opened = fields_of(pages.get(url))
    at_once(
        lambda: pages.post(url, opened | {"r0-done": "on"}),
        lambda: other.post(url, opened | {"r1-done": "on"}),
    )
    signed = {row["id"]: row["done"]["by"] for row in SheetRecord.objects.get().rows}
    assert signed == {"r0": "manager", "r1": "supervisor"}


def test_the_cache_shows_what_is_below_par(pages):
    stock = {"r0-par": 100, "r0-current": 0, "r1-par": 5, "r1-current": 9, "r2-par": 7}
    edit(pages, "cache", stock)
    shown = read(pages, "cache")
    assert ("100 short" in shown, shown.count(" short")) == (True, 1)
    assert "1 item below par" in text_of(pages.get(READINESS))


def test_gaps_name_what_is_lacking_with_critical_needs_first(pages, area, hospital):
    def gaps():
        [state] = house_of(hospital, timezone.now()).units
        return ReadinessSheets(hospital, [state]).readiness_of(state).gaps

    assert gaps() == ["Not approved", "52 items not assessed"]
    edit(pages, f"needs/{area.pk}", {"r6-critical": "on"})
    checks = {f"r{n}-adequate": "No" if n in (0, 6) else "Yes" for n in range(18)}
    edit(pages, f"checklist/{area.pk}", checks | {"head-approved": "on"})
    edit(pages, f"equipment/{area.pk}", {f"r{n}-adequate": "Not needed" for n in range(33)})
    assert gaps() == [
        "Sinks: not adequate, and critical",
        "Bathrooms: not adequate",
        "1 item not assessed",
    ]


def test_a_checklist_keeps_the_lists_that_it_started_with(pages, area, manager):
    edit(pages, "opening-steps", {"r1-removed": "on", "new1-item": "Fetch the keys"})
    edit(pages, "contacts", {"r0-extension": "4410"})
    api = api_as(manager)
    api.post(API + "units/close/", {"unit": "PACU"}, "json")
    api.post(API + "units/open/", {"unit": "PACU", "occupied": 0}, "json")
    first, closing, second = (read(pages, f"procedure/{area.pk}-{n}") for n in (1, 2, 3))
    marks = "opening PACU", "Unlock the rooms", "Fetch the keys", "ext. 4410"
    assert [mark in first for mark in marks] == [True, True, False, False]
    assert [mark in second for mark in marks] == [True, False, True, True]
    assert "closing PACU" in closing


def test_no_sheet_starts_with_a_tick_or_a_quantity():
    filled = {key for sheet in SHEETS.values() for row in sheet.rows for key in row}
    assert filled == {"item", "group"}


@pytest.mark.parametrize(
    "typed",
    [
        {"r0-par": "-1"},
        {"r0-group": "Other"},
        {"r0-item": ""},
        {"r0-notes": "a\x00"},
        {"r0-notes": "a" * 501},
        {"head-date": "2027-02-30"},
    ],
)
def test_odd_input_is_an_error_on_its_cell(pages, typed):
    assert list(edit(pages, "cache", typed).context["form"].errors) == list(typed)
    assert not SheetRecord.objects.exists()


def test_there_is_no_sheet_for_what_does_not_exist(pages, area):
    paths = "nothing", "cache/1", "needs", "needs/0", "procedure", "procedure/1-9", "response"
    for path in *paths, "response/m", "response/m0", f"response/m{'9' * 5000}":
        assert pages.get(f"{READINESS}{path}/").status_code == 404


def test_thresholds_are_set_and_turned_off(pages):
    url = READINESS + "thresholds/"
    assert list(submit(pages, url, ed_holds=0).context["form"].errors) == ["ed_holds"]
    submit(pages, url, ed_holds=8, icu_beds_left=0)
    submit(pages, url, ed_holds="")
    shown = fields_of(pages.get(url))
    assert (shown["ed_holds"], shown["icu_beds_left"]) == ("", "0")


def test_an_occupancy_threshold_that_would_never_alert_is_not_taken(pages):
    url = READINESS + "thresholds/"
    assert "Use 200 or less" in text_of(submit(pages, url, occupancy_percent=950))
    asked = submit(pages, url, occupancy_percent=110)
    assert "more patients than beds" in text_of(asked)
    assert fields_of(pages.get(url))["occupancy_percent"] == ""
    pages.post(url, fields_of(asked))
    assert fields_of(pages.get(url))["occupancy_percent"] == "110"


def test_a_critical_care_threshold_that_would_always_alert_is_asked_about(pages, hospital):
    plan_units(hospital, "ICU", baseline=10, bed_type="adult_icu")
    asked = submit(pages, READINESS + "thresholds/", icu_beds_left=10)
    assert "only 10 critical care beds" in text_of(asked)


def test_the_thresholds_say_who_is_alerted(pages, nurse):
    assert "The alerts go to manager." in text_of(pages.get(READINESS + "thresholds/"))


def members():
    return [(row["item"], row.get("team")) for row in SheetRecord.objects.get().rows]


@pytest.mark.parametrize("page_is_fetched_again", [False, True])
def test_going_back_to_add_another_row_repeats_none(pages, page_is_fetched_again):
    url, ann = READINESS + "members/?edit", {"new1-item": "Ann", "new1-team": "Committee"}
    opened = fields_of(pages.get(url))
    pages.post(url, opened | ann)
    if page_is_fetched_again:
        opened = fields_of(pages.get(url))
    answer = pages.post(url, opened | ann | {"new2-item": "Bob"})
    if not page_is_fetched_again:
        assert "You already saved this form" in text_of(answer)
        pages.post(url, fields_of(answer))
    assert members() == [("Ann", "Committee"), ("Bob", None)]


def test_a_second_row_of_one_name_is_asked_about(pages):
    edit(pages, "members", {"new1-item": "Ann", "new1-team": "Committee"})
    asked = edit(pages, "members", {"new1-item": "Ann", "new1-team": "Beds team"})
    assert "“Ann” is on the sheet already" in text_of(asked)
    pages.post(READINESS + "members/", fields_of(asked))
    assert members() == [("Ann", "Committee"), ("Ann", "Beds team")]


def test_removing_a_row_that_is_filled_in_is_asked_about(pages):
    edit(pages, "cache", {"r0-current": 0})
    asked = edit(pages, "cache", {"r0-removed": "on"})
    assert "Removing “Amoxicillin” also removes" in text_of(asked)
    pages.post(READINESS + "cache/", fields_of(asked))
    assert "Amoxicillin" not in read(pages, "cache")
