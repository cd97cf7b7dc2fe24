import pytest
from django.utils import timezone

from bscet.models import BedPlan, Service, Unit
from bscet.queries import adjusted_services, units_of
from bscet.services.plan import editing_plan, restore_ratios
from facilities.access import Actor
from tests.bscet.counting import cells
from tests.cast import api_as, pages_as
from tests.reading import fields_of, submit, text_of

BEDS, API = "/hospitals/0042/beds/", "/api/v1/facilities/0042/"
PLAN, RATIOS = BEDS + "plan/", BEDS + "response-tool/ratios/"
UNITS, SERVICES = PLAN + "units/", PLAN + "services/"


@pytest.fixture
def pages(manager):
    return pages_as(manager)


@pytest.fixture
def api(manager):
    client = api_as(manager)
    return lambda route, **body: client.post(f"{API}{route}/", body, format="json")


@pytest.fixture
def units(api):
    api("units", name="2L", service="Med", tier=1, baseline=30, additional=4)
    api("units", name="3L", service="Med", baseline=20)
    api("units", name="PACU", tier=2, baseline=10, monitored=True)
    return {unit.name: unit for unit in Unit.objects.all()}


def plan():
    listed = Unit.objects.filter(active=True)
    return {u.name: (u.service.name, u.service.tier, u.baseline, u.is_open) for u in listed}


def errors(response):
    return {name: list(said) for name, said in response.context["form"].errors.items()}


def test_a_template_gives_a_plan_with_no_beds_once(pages):
    assert pages.post(PLAN, {"template": ""}).url == UNITS
    assert plan()["PACU"] == ("PACU", 2, 0, False)
    assert plan()["Med-surg"] == ("Med-surg", 1, 0, True)
    ratios = {s.name: (s.patients_per_rn, s.beds_per_extender) for s in Service.objects.all()}
    assert (ratios["Med-surg"], ratios["Critical care"]) == ((20, 18), (5, 5))
    assert "already has a plan" in text_of(pages.post(PLAN, {"template": ""}, follow=True))
    assert len(plan()) == 15


def test_a_plan_starts_from_nothing(pages):
    service = {"name": "ICU", "tier": 1, "bed_type": "adult_icu", "monitored": "on"}
    submit(pages, SERVICES, **cells("new1", **service, patients_per_rn=2, beds_per_extender=4))
    ward = cells("new1", name="3K", service=Service.objects.get().pk, baseline=6)
    submit(pages, UNITS, **ward, **cells("new4", name="Gym", service="own3", baseline=40))
    assert plan() == {"3K": ("ICU", 1, 6, True), "Gym": ("Gym", 3, 40, False)}


@pytest.mark.parametrize("page", [UNITS, SERVICES, RATIOS])
def test_a_grid_saved_untouched_changes_nothing(pages, units, page):
    assert "Nothing was changed" in text_of(pages.get(submit(pages, page).url))


def test_a_unit_takes_the_name_of_one_removed_with_it(pages, units):
    submit(pages, UNITS, **cells(units["2L"], name="3L"), **cells(units["3L"], remove="on"))
    assert plan() == {"3L": ("Med", 1, 30, True), "PACU": ("PACU", 2, 10, False)}


@pytest.mark.parametrize(
    ("changes", "name", "tier"),
    [
        ({"name": "Recovery"}, "Recovery", 2),
        ({"service": "own3"}, "PACU", 3),
        ({"name": "Recovery", "service": "own3"}, "Recovery", 3),
    ],
)
def test_an_area_takes_its_own_service_along(pages, units, changes, name, tier):
    submit(pages, UNITS, **cells(units["PACU"], **changes))
    assert plan()[name] == (name, tier, 10, False)
    assert Service.objects.get(name=name).monitored


def test_two_editors_keep_each_others_cells_and_new_rows(pages, units, api):
    opened = fields_of(pages.get(UNITS))
    api("units", name="2L", additional=9)
    api("units", name="4L", service="Med", baseline=7)
    assert pages.post(UNITS, opened | cells(units["2L"], baseline=31)).status_code == 302
    assert Unit.objects.values_list("baseline", "additional").get(name="2L") == (31, 9)
    assert plan()["4L"] == ("Med", 1, 7, True)


def test_an_edit_to_a_unit_removed_meanwhile_does_not_pass_for_saved(pages, units):
    typed = fields_of(pages.get(UNITS)) | cells(units["2L"], baseline=31)
    submit(pages, UNITS, **cells(units["3L"], remove="on"))
    refused = pages.post(UNITS, typed | cells(units["3L"], baseline=21))
    assert "taken off this list" in text_of(refused)
    assert plan()["2L"][2] == 30
    pages.post(UNITS, fields_of(refused))
    assert plan() == {"2L": ("Med", 1, 31, True), "PACU": ("PACU", 2, 10, False)}


def test_a_double_click_removes_and_adds_once(pages, units):
    typed = fields_of(pages.get(UNITS)) | cells(units["3L"], remove="on")
    typed |= cells("new1", name="Gym", service="own3", baseline=5)
    assert [pages.post(UNITS, typed).status_code for _ in "12"] == [302, 302]
    assert list(plan()) == ["2L", "PACU", "Gym"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"name": "2l"}, "name"),
        ({"name": "a\x00b"}, "name"),
        ({"name": "a\nb"}, "name"),
        ({"name": "Med"}, "service"),
        ({"service": "99999999999999999999"}, "service"),
        ({"baseline": ""}, "baseline"),
        ({"baseline": "9" * 5000}, "baseline"),
        ({"aiir_beds": 6}, "aiir_beds"),
    ],
)
def test_a_refused_row_stores_nothing_and_keeps_what_was_typed(pages, units, changes, field):
    before, row = plan(), {"name": "Gym", "service": "own3", "baseline": 5} | changes
    refused = submit(pages, UNITS, **cells(units["2L"], baseline=31), **cells("new1", **row))
    assert list(errors(refused)) == [f"new1-{field}"]
    assert fields_of(refused)[f"{units['2L'].pk}-baseline"] == "31"
    assert (plan(), Service.objects.count()) == (before, 2)


def test_a_unit_with_patients_stays_in_the_plan(pages, units, api):
    api("census", unit="2L", occupied=1)
    assert "2L has patients" in text_of(submit(pages, UNITS, **cells(units["2L"], remove="on")))
    assert "2L" in plan()


@pytest.mark.parametrize("was", ["", "null", "[1]", '{"name": []}', "[" * 9999])
def test_a_mangled_page_changes_nothing(pages, units, was):
    before = plan()
    sent = submit(pages, UNITS, **cells(units["2L"], was=was), **cells("77777", was=was))
    assert sent.status_code in (200, 302)
    assert plan() == before


def test_a_plan_of_200_units_is_edited_in_one_grid(pages, hospital):
    with editing_plan(actor=Actor.operator(), facility=hospital, now=timezone.now()) as editor:
        for number in range(200):
            service = editor.save_service(None, {"name": f"A{number}", "tier": 2})[0]
            values = {"name": service.name, "service_id": service.pk, "baseline": 1}
            last = editor.save_unit(None, values)[0]
    assert submit(pages, UNITS, **cells(last, baseline=8)).status_code == 302
    assert [unit.baseline for unit in units_of(hospital)] == [1] * 199 + [8]


@pytest.mark.parametrize("ratio", ["patients_per_rn", "beds_per_extender"])
def test_a_ratio_of_zero_is_an_error_on_its_field(pages, units, api, ratio):
    said, service = ["A ratio must be 1 or more."], units["2L"].service
    for page, field in (SERVICES, ratio), (RATIOS, f"incident_{ratio}"):
        assert errors(submit(pages, page, **cells(service, **{field: 0}))) == cells(
            service, **{field: said}
        )
        assert api("services", name="Med", **{field: 0}).json() == {field: said}
    assert api("units", name="Gym", tier=3, baseline=1, **{ratio: 0}).json() == {ratio: said}


def test_incident_ratios_stand_over_the_plan_until_cleared(pages, units, manager):
    def rns():
        return api_as(manager).get(API + "response-tool/").json()["services"][0]["rns"]

    pages.post(PLAN, {"approve": ""})
    submit(pages, RATIOS, **cells(units["2L"].service, incident_patients_per_rn=6))
    assert (rns(), Service.objects.get(name="Med").patients_per_rn) == (9, 20)
    submit(pages, RATIOS, **cells(units["2L"].service, incident_patients_per_rn=""))
    assert (rns(), BedPlan.objects.get().ratios_approved_by) == (3, manager)
    submit(pages, SERVICES, **cells(units["2L"].service, patients_per_rn=10))
    assert (rns(), BedPlan.objects.get().ratios_approved_at) == (6, None)


def test_ratios_that_changed_since_they_were_shown_are_not_confirmed_unseen(pages, units, api):
    opened = fields_of(pages.get(PLAN)) | {"approve": ""}
    api("services", name="Med", patients_per_rn=40)
    asked = pages.post(PLAN, opened)
    assert "Now: 40 patients per RN" in text_of(asked)
    assert BedPlan.objects.get().ratios_approved_at is None
    pages.post(PLAN, fields_of(asked) | {"approve": ""})
    assert BedPlan.objects.get().ratios_approved_at


def test_restoring_the_ratios_clears_only_the_adjustments(hospital, pages, units, api, manager):
    pages.post(PLAN, {"approve": ""})
    api("services", name="Med", incident_patients_per_rn=6, incident_beds_per_extender=9)
    assert [service.name for service in adjusted_services(hospital)] == ["Med"]
    who = {"actor": Actor(manager, "page"), "facility": hospital, "now": timezone.now()}
    assert [service.plan.patients_per_rn for service in restore_ratios(**who)] == [20]
    assert (adjusted_services(hospital), restore_ratios(**who)) == ([], [])
    assert BedPlan.objects.get().ratios_approved_at


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"name": "Gym", "baseline": 1}, "tier"),
        ({"name": "Gym", "tier": 3}, "baseline"),
        ({"name": "2L", "tier": 3}, "tier"),
        ({"name": "2L", "tier": [1]}, "tier"),
        ({"name": "2L", "bed_type": {}}, "bed_type"),
        ({"name": "2L", "baseline": None}, "baseline"),
        ({"name": "2L", "beds": 1}, "beds"),
        ({"name": "a\tb", "tier": 3, "baseline": 1}, "name"),
    ],
)
def test_the_api_refuses_a_unit_by_field(api, units, body, field):
    refused = api("units", **body)
    assert (refused.status_code, list(refused.json())) == (400, [field])
    assert Service.objects.count() == 2


def test_a_reporter_reads_the_plan_but_cannot_edit_it(nurse, units):
    pages, api = pages_as(nurse), api_as(nurse)
    assert "PACU" in text_of(pages.get(PLAN))
    assert len(api.get(API + "units/").json()["results"]) == 3
    assert {pages.post(page).status_code for page in (PLAN, UNITS, SERVICES, RATIOS)} == {403}
    assert {api.post(API + route).status_code for route in ("units/", "services/")} == {403}


def test_markup_in_a_name_stays_text(pages, api):
    api("units", name='"><i>x', tier=2, baseline=1)
    for page in PLAN, UNITS, SERVICES, RATIOS, BEDS + "readiness/", BEDS + "readiness/catalog/":
        markup = pages.get(page).text
        assert "&lt;i&gt;x" in markup
        assert "<i>x" not in markup
