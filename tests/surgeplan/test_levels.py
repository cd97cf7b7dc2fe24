import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from hospital.surge.incident import notified
from surgeplan.models import Activation, LevelChange
from surgeplan.services.activations import change_levels
from tests.alerts.telling import give_pager, heard, list_agency, set_status
from tests.cast import api_as, at, at_once, change_facility, make_facility, make_person, pages_as
from tests.reading import fields_of, submit, text_of
from tests.surgeplan.activating import API, post_level, set_level, status, url


@pytest.fixture
def officer(region):
    return make_person("officer", "health_officer", region)


def levels():
    return list(LevelChange.objects.order_by("id").values_list("level", flat=True))


@pytest.mark.parametrize("role", ["reporter", "bed_manager", "coordinator"])
def test_other_roles_cannot_activate(hospital, role):
    person = make_person("someone", role, hospital.region if role == "coordinator" else hospital)
    api, pages = api_as(person), pages_as(person)

    for drill, page in ((False, "change_level"), (True, "drill_change_level")):
        assert post_level(api, 1, drill=drill).status_code == 403
        assert pages.post(url(page), {"level": 1, "reason": "Busy"}).status_code == 403
    assert levels() == []


@pytest.mark.parametrize("drill", [False, True])
def test_a_supervisor_neither_enters_nor_leaves_three_or_four(hospital, supervisor, drill):
    api, pages = api_as(supervisor), pages_as(supervisor)
    page = url("drill_change_level" if drill else "change_level")

    for before, refused in {0: (3, 4), 2: (3, 4), 3: (0, 2, 4), 4: (0, 1, 3)}.items():
        if before:
            set_level(hospital, before, drill=drill)
        for level in refused:
            assert post_level(api, level, drill=drill).status_code == 403
            assert submit(pages, page, level=level, reason="Busy").status_code == 403
    assert levels() == [2, 3, 4]


def test_the_surge_level_is_null_then_the_level_then_zero(supervisor, officer):
    api = api_as(supervisor)
    assert status(api)["surge_level"] is None

    for person, level in ((supervisor, 2), (officer, 4), (officer, 1), (supervisor, 0)):
        assert post_level(api_as(person), level).status_code == 201
        assert status(api)["surge_level"] == level

    listed = api.get(API + "activations/").json()["results"]
    assert [each["level"] for each in listed] == [0, 1, 4, 2]
    assert Activation.objects.get().ended_at == at("10:05")


def test_a_health_officer_sets_a_level_for_many(hospital, next_door, officer):
    set_level(hospital, 3)
    page = reverse("activate_many", args=["harbor"])

    submit(pages_as(officer), page, level=3, reason="Earthquake", everywhere="on")

    assert levels() == [3, 3]
    assert next_door.activations.get().level == 3


def test_a_level_for_many_is_all_or_none(hospital, next_door, far_away, officer, dispatcher):
    given = {"actor": Actor(officer, "page"), "level": 3, "reason": "Quake", "now": timezone.now()}
    change_facility(next_door, active=False)

    with pytest.raises(PermissionDenied):
        change_levels(facilities=[hospital, far_away], **given)
    with pytest.raises(ValidationError, match="inactive"):
        change_levels(facilities=[hospital, next_door], **given)

    assert (levels(), heard(dispatcher, "level")) == ([], [])


def test_who_is_told_at_each_level(hospital, neighbor, dispatcher, coordinator, outsider):
    for level in (1, 2, 1, 0):
        set_level(hospital, level)

    did = ["activated Level I", "raised to Level II", "lowered to Level I"]
    said = [f"{each} of its surge plan" for each in (*did, "stood down from Level I")]
    assert heard(neighbor, "level") == heard(dispatcher, "level") == said
    assert heard(coordinator, "level") == said[1:3]
    assert heard(outsider, "level") == []


def test_only_the_eight_nearest_hospitals_are_told(hospital, region):
    change_facility(hospital, latitude=40, longitude=-74)
    around = [
        make_facility(f"N{n}", f"North {n}", region, latitude=50 - n, longitude=-74)
        for n in range(9)
    ]
    people = [make_person(f"nurse{each.pk}", "reporter", each) for each in around]

    set_level(hospital, 1)

    assert [len(heard(person, "level")) for person in people] == [0] + [1] * 8


def test_a_dispatching_agency_is_listed_with_how_far_the_word_got(hospital, region):
    give_pager(list_agency(region, "Paged", dispatches=True), "json://127.0.0.1:1")
    list_agency(region, "Unreached", dispatches=True)
    list_agency(region, "Health")

    [(_, told)] = notified(set_level(hospital, 1))

    assert told == {"Paged": ["Chat, SMS or pager on its way"], "Unreached": []}


def test_a_supervisor_hands_over_command_at_any_level(hospital, supervisor, dispatcher, clock):
    activation = set_level(hospital, 3)
    clock(at("10:30"))
    pages = pages_as(supervisor)

    submit(pages, url("change_level"), level=3, reason="Shift change", commander="Dr. Okafor")

    assert "Incident commander: Dr. Okafor" in text_of(pages.get(activation.get_absolute_url()))
    assert status(api_as(supervisor))["surge_level_since"] == at("10:05").isoformat()
    assert len(heard(dispatcher, "level")) == 1


def test_a_page_left_open_does_not_undo_a_handover(hospital, supervisor):
    pages = pages_as(supervisor)
    submit(pages, url("change_level"), level=1, reason="Busy")
    assert Activation.objects.get().commander == str(supervisor)
    opened = fields_of(pages.get(url("change_level")))
    set_level(hospital, 1, commander="Dr. Okafor")

    pages.post(url("change_level"), opened | {"level": 2, "reason": "Busier"})

    assert Activation.objects.values_list("level", "commander").get() == (2, "Dr. Okafor")


def test_an_overtaken_change_is_refused_once_and_can_then_be_sent(hospital, supervisor):
    pages = pages_as(supervisor)
    opened = fields_of(pages.get(url("change_level")))
    set_level(hospital, 1, commander="Dr. Okafor")

    refused = pages.post(url("change_level"), opened | {"level": 2, "reason": "Busy"})
    assert "Level Was: No level Now: Level I" in text_of(refused)
    assert levels() == [1]
    pages.post(url("change_level"), fields_of(refused))

    assert Activation.objects.values_list("level", "commander").get() == (2, "Dr. Okafor")


@pytest.mark.django_db(transaction=True)
def test_of_two_people_activating_at_once_one_is_refused(hospital, supervisor, dispatcher):
    def activate(level):
        try:
            return set_level(hospital, level, by=supervisor, seen=0).level
        except ValidationError:
            return 0

    lost, won = sorted(at_once(lambda: activate(1), lambda: activate(2)))

    assert (lost, levels(), status(api_as(supervisor))["surge_level"]) == (0, [won], won)
    assert len(heard(dispatcher, "level")) == 1


def test_an_activation_cannot_be_backdated_into_the_one_before(hospital, supervisor):
    set_level(hospital, 1, observed_at=at("08:00"))
    set_level(hospital, 0, observed_at=at("09:00"))
    api = api_as(supervisor)

    refused = post_level(api, 2, observed_at=at("08:30").isoformat())

    assert refused.json() == {"observed_at": ["This is before the last change of level."]}
    assert post_level(api, 2, observed_at=at("09:30").isoformat()).status_code == 201


def test_the_likely_status_is_offered_and_never_set_silently(hospital, supervisor):
    set_status(hospital, clinical="normal")
    api, pages, activation = api_as(supervisor), pages_as(supervisor), set_level(hospital, 2)
    take = url("likely_status", activation.pk)
    assert take in pages.get(activation.get_absolute_url()).content.decode()
    shown = ["clinical", "eoc", "emergency_operations"]
    pages.post(take, {"level": 1, "element": shown})
    pages.post(take, {"level": 2, "element": ["eoc"]})  # a page from when the rest agreed
    assert status(api)["status"]["clinical"] == "normal"

    pages.post(take, {"level": 2, "element": shown})
    set_level(hospital, 0)
    assert [status(api)["status"][key] for key in ("clinical", "eoc")] == ["level_2", "activated"]

    pages.post(take, {"level": 0, "element": shown})
    assert [status(api)["status"][key] for key in ("clinical", "eoc")] == ["normal", "inactive"]


def test_a_past_incident_does_not_offer_to_clear_a_later_status(hospital, supervisor, clock):
    set_level(hospital, 1)
    activation = set_level(hospital, 0)
    clock(at("11:00"))
    set_status(hospital, clinical="full")

    page = pages_as(supervisor).get(activation.get_absolute_url())

    assert url("likely_status", activation.pk) not in page.content.decode()


def test_odd_input_is_refused(supervisor):
    api, pages = api_as(supervisor), pages_as(supervisor)
    for odd in (0, 5, -1, 1.5, "II", None, True, [], {}, 10**30, "\0"):
        assert post_level(api, odd).status_code == 400
        sent = {"level": str(odd), "reason": "Busy"}
        assert pages.post(url("change_level"), sent).status_code == 200
        assert pages.get(url("change_level"), sent).status_code == 200
    for field, values in {
        "reason": (" ", None, "\0", "x" * 9999),
        "drill": ("maybe", None, [], ""),
        "commander": ("a\nb", "x" * 151, []),
        "observed_at": ("2099-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "noon"),
        "dril": (True,),
    }.items():
        for value in values:
            assert list(post_level(api, 1, **{field: value}).json()) == [field]

    assert api.get(API + "activations/?drill=maybe").status_code == 400
    assert levels() == []


def test_the_incident_page_names_whom_no_message_reached(hospital, supervisor, next_door, region):
    page = set_level(hospital, 1).get_absolute_url()
    shown = text_of(pages_as(supervisor).get(page))
    assert "Not told, so call them: Ambulance dispatch; St. Anne." in shown

    make_person("viewer", "viewer", region)
    make_person("next", "reporter", next_door)
    assert "Not told, so" in text_of(pages_as(supervisor).get(page))
    set_level(hospital, 2)
    assert "Not told, so" not in text_of(pages_as(supervisor).get(page))
