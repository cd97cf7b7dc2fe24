import pytest

from tests.cast import at, pages_as
from tests.reading import submit, text_of
from tests.statewide.acting import API, HOME, post

HELIPAD = HOME + "specialties/helipad/"
HARBOR, EMPIRE = (f"/regions/{slug}/settings/specialties/" for slug in ("harbor", "empire"))


def listed(api):
    return {each["specialty"]: each for each in api.get(API + "specialties/").json()["results"]}


def helipad(api, status, **times):
    assert post(api, "specialties", specialty="Helipad", status=status, **times).status_code == 201
    return listed(api)["helipad"]


def test_the_list_starts_with_five_and_the_ed_impact_all_unreported(api):
    keys = "ct_scanner", "ecpr", "helipad", "ld_ob", "internal_capacity_plan", "ed_impact"
    assert {key: each["status"] for key, each in listed(api).items()} == dict.fromkeys(keys)


def test_an_unchanged_status_keeps_its_begin(api, clock):
    helipad(api, "closed")
    clock(at("11:00"))
    assert helipad(api, "closed")["begin"] == at("10:05").isoformat()
    assert helipad(api, "open")["begin"] == at("11:00").isoformat()


def test_a_planned_closure_begins_and_expires_by_the_clock(api, pages, clock):
    helipad(api, "open")
    submit(pages, HELIPAD, status="closed", begin="2027-01-12T13:10", end="2027-01-12T14:10")
    assert "Planned: closed from 13:10 EST" in text_of(pages.get(HOME))

    for before, moment, expired in ("13:09", "13:10", False), ("14:09", "14:10", True):
        clock(at(before))
        tag = api.get(API + "status/")["ETag"]
        clock(at(moment))
        assert api.get(API + "status/", headers={"If-None-Match": tag}).status_code == 200
        now = listed(api)["helipad"]
        assert (now["status"], now["expired"], now["planned"]) == ("closed", expired, None)


def test_a_back_dated_report_does_not_undo_a_later_one(api):
    helipad(api, "closed")
    assert helipad(api, "open", observed_at=at("09:00"))["status"] == "closed"


def test_a_back_dated_closure_is_not_lost_behind_a_later_plan(api):
    helipad(api, "open", observed_at=at("08:00"))
    helipad(api, "closed", begin=at("20:00"))
    now = helipad(api, "closed", observed_at=at("10:00"))
    assert (now["status"], now["planned"]["begin"]) == ("closed", at("20:00").isoformat())


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("begin", "2027-03-14T02:30"),
        ("begin", "0001-01-01T00:00"),
        ("begin", "0001-01-01T00:00+23:00"),
        ("end", "9999-12-31T23:59"),
        ("end", "2027-01-12T09:00"),
        ("end", "\0"),
        ("status", "activated"),
    ],
)
def test_what_cannot_be_true_is_refused_on_its_field(api, pages, field, typed):
    given = {"status": "closed", field: typed}
    assert list(submit(pages, HELIPAD, **given).context["form"].errors) == [field]
    assert list(post(api, "specialties", specialty="helipad", **given).json()) == [field]


@pytest.mark.parametrize("name", ["ed_impact", "mri", "\0", ["helipad"]])
def test_only_a_listed_specialty_can_be_reported(api, name):
    assert list(post(api, "specialties", specialty=name, status="open").json()) == ["specialty"]


def test_a_sub_region_follows_the_list_above_until_it_changes_its_own(api, administrator):
    pages = pages_as(administrator)
    tag = api.get(API + "status/")["ETag"]
    submit(pages, EMPIRE, name="MRI")
    assert api.get(API + "status/")["ETag"] != tag

    pages.post(HARBOR, {"remove": "ecpr"})
    submit(pages, EMPIRE, name="Cath lab")
    assert {"mri", "ecpr", "cath_lab"} & set(listed(api)) == {"mri"}
    assert "ECPR" in text_of(pages.get(EMPIRE))


@pytest.mark.parametrize("name", ["helipad", "ED impact status", "?!", "A\tB", "A\0"])
def test_a_name_that_cannot_be_listed_is_refused_on_its_field(coordinator, name):
    assert list(submit(pages_as(coordinator), HARBOR, name=name).context["form"].errors) == ["name"]


@pytest.mark.parametrize("name", ["Große Röhre", "\ufdfa" * 50])
def test_whatever_is_listed_can_be_reported(api, coordinator, name):
    submit(pages_as(coordinator), HARBOR, name=name)
    key = list(listed(api))[-2]
    assert post(api, "specialties", specialty=key, status="closed").json()["name"] == name
