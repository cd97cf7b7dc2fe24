import pytest

from statewide.models import StatusReport
from tests.cast import at, at_once, pages_as
from tests.reading import fields_of, submit, text_of
from tests.statewide.acting import HOME, NORMAL, choose, say, standing

FORM, DIVERSION = HOME + "status/change/", HOME + "status/diversion/"


def confirm(pages, seen, group="statuses"):
    sent = {"group": group, "seen": seen}
    return text_of(pages.post(HOME + "status/still-correct/", sent, follow=True))


def seen_on_home(pages):
    seen = fields_of(pages.get(HOME))["seen"]
    return seen[0] if isinstance(seen, list) else seen


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"diversion": "special"}, "diversion_services"),
        ({"diversion": "special", "diversion_services": "C\0T"}, "diversion_services"),
        ({"diversion": "special", "other_services": "C\0T"}, "other_services"),
        ({"diversion": "full", "diversion_until": "9" * 30}, "diversion_until"),
        ({"facility_status": "compromised"}, "facility_comment"),
        ({"emergency_operations": "active"}, "emergency_comment"),
    ],
)
def test_an_error_is_on_its_field(pages, changes, field):
    page = submit(pages, FORM, **changes)
    assert list(page.context["form"].errors) == [field]
    assert not StatusReport.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_two_people_saving_at_once_both_keep_their_change(pages, supervisor, hospital):
    say(hospital, **NORMAL)
    other = pages_as(supervisor)
    one = fields_of(pages.get(FORM)) | {"diversion": "full"}
    two = fields_of(other.get(FORM)) | {"clinical": "level_2"}
    at_once(lambda: pages.post(FORM, one), lambda: other.post(FORM, two))

    values = standing(hospital).values
    assert (values["diversion"], values["clinical"]) == ("full", "level_2")


def test_a_form_left_open_undoes_nothing_even_after_an_error(pages, hospital, clock):
    say(hospital, **NORMAL)
    fields = fields_of(pages.get(FORM)) | {"facility_status": "compromised", "still_correct": "on"}
    say(hospital, diversion="special", diversion_services=["CT"])
    clock(at("11:00"))
    refused = pages.post(FORM, fields)
    saved = pages.post(FORM, fields_of(refused) | {"facility_comment": "Leak"}, follow=True)

    now = standing(hospital)
    assert (now.value("diversion_services"), now.value("facility_comment")) == (["CT"], "Leak")
    assert now.held["diversion"].observed_at == at("10:05")
    assert now.held["clinical"].observed_at == at("11:00")
    assert "“Diversion” changed after you opened the page" in text_of(saved)


def test_still_correct_confirms_only_what_the_page_showed(pages, hospital, clock):
    say(hospital, **NORMAL)
    seen = seen_on_home(pages)
    say(hospital, clinical="level_2")
    clock(at("11:00"))

    assert "“Clinical” changed after you opened the page" in confirm(pages, seen)
    held = standing(hospital).held
    assert held["clinical"][:2] == ("level_2", at("10:05"))
    assert held["diversion"].observed_at == at("11:00")


def test_still_correct_gives_an_expired_diversion_two_hours_and_says_so(pages, hospital, clock):
    say(hospital, diversion="full")
    clock(at("13:00"))
    assert "15:00 EST" in confirm(pages, seen_on_home(pages))
    assert standing(hospital).value("diversion_until") == at("15:00")


def test_still_correct_for_a_diversion_does_not_confirm_its_reopening(
    pages, hospital, region, clock
):
    choose(region, reopen_diversions=True)
    say(hospital, **NORMAL | {"diversion": "full"})
    seen = seen_on_home(pages)
    clock(at("12:10"))

    assert "“Diversion” changed after you opened the page" in confirm(pages, seen)
    assert standing(hospital).held["diversion"][:2] == ("open", at("10:05"))


def test_a_reopening_that_the_page_showed_can_be_confirmed(pages, hospital, region, clock):
    choose(region, reopen_diversions=True)
    say(hospital, diversion="full")
    clock(at("12:10"))
    confirm(pages, seen_on_home(pages))
    assert standing(hospital).held["diversion"][:2] == ("open", at("12:10"))


@pytest.mark.parametrize("sent", [{}, {"group": "beds", "seen": "-1"}, {"group": "\0", "seen": 1}])
def test_a_garbled_confirmation_is_refused(pages, sent):
    assert pages.post(HOME + "status/still-correct/", sent).status_code == 400


@pytest.mark.parametrize("url", [FORM, DIVERSION])
@pytest.mark.parametrize("meanwhile", [{"diversion": "open"}, {"diversion_comment": "Worse"}])
def test_ending_a_diversion_from_an_old_page_leaves_no_old_comment(pages, hospital, url, meanwhile):
    say(hospital, diversion="full", diversion_comment="No beds")
    fields = fields_of(pages.get(url)) | {"diversion": "open"}
    say(hospital, **meanwhile)
    pages.post(url, fields)
    assert standing(hospital).shown("diversion").comment == ""


def test_extending_from_an_old_page_keeps_a_colleagues_comment(pages, hospital):
    say(hospital, diversion="full", diversion_comment="No beds")
    fields = fields_of(pages.get(DIVERSION)) | {"diversion": "full"}
    say(hospital, diversion_comment="Call first")
    pages.post(DIVERSION, fields)
    assert standing(hospital).value("diversion_comment") == "Call first"


def test_a_service_with_an_invisible_character_does_not_block_the_form(pages, hospital):
    say(hospital, diversion="special", diversion_services=["CT\u200b"])
    assert submit(pages, FORM, security="elevated").status_code == 302


def test_a_blank_count_keeps_its_value_and_zero_is_a_count(pages, hospital):
    say(hospital, beds_burn=2, beds_medsurg=9)
    submit(pages, HOME + "status/beds/", beds_medsurg="0")
    assert standing(hospital).values == {"beds_burn": 2, "beds_medsurg": 0}
    assert "Med-surg beds: 0." in text_of(pages.get(HOME + "status/"))
