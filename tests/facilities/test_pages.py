import re
from datetime import time

import pytest
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from alerts import outbox
from facilities.models import Facility, Person, Receipt, Region
from facilities.services.first_start import setup_link
from tests.cast import PASSWORD, change_facility, make_person, pages_as
from tests.reading import fields_of, submit, text_of

NEW_PASSWORD = "seven quiet lanterns"
FIRST = {
    **{"full_name": "First Person", "username": "first", "region_name": "Tri-County"},
    **{"password": PASSWORD, "password_again": PASSWORD, "time_zone": "America/Chicago"},
}


def choose_password(link):
    browser = Client()
    form = browser.get(link).url
    browser.post(form, {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD})
    return browser


def test_the_set_up_link_works_once_and_cannot_be_guessed(db):
    browser, link = Client(), setup_link()
    assert browser.get("/setup/0123456789abcdef/").status_code == 404
    assert submit(browser, link, **FIRST).url == "/regions/tri-county/"
    assert "Add a hospital" in text_of(browser.get("/regions/tri-county/"))

    assert Client().post(link, FIRST | {"username": "second"}).url == "/"
    assert Person.objects.get().is_superuser


@pytest.mark.parametrize(
    "changes", [{"password_again": "another long one"}, {"username": "a b"}, {"time_zone": ""}]
)
def test_a_refused_set_up_stores_nothing(db, changes):
    page = submit(Client(), setup_link(), **FIRST | changes)
    assert list(page.context["form"].errors) == list(changes)
    assert not Region.objects.exists()


def test_only_the_administrator_is_told_that_mail_is_off(administrator, nurse, settings):
    assert "Mail is off" in text_of(pages_as(administrator).get("/inbox/"))
    assert "Mail is off" not in text_of(pages_as(nurse).get("/inbox/"))
    settings.MAIL_SERVER = {"EMAIL_HOST": "127.0.0.1"}
    assert "Mail is off" not in text_of(pages_as(administrator).get("/inbox/"))


def test_a_coordinator_adds_a_hospital_and_a_taken_code_is_refused(coordinator, hospital):
    pages, form = pages_as(coordinator), "/regions/harbor/hospitals/add/"
    refused = submit(pages, form, name="Bayside", code="0042")
    assert refused.context["form"].errors == {"code": ["Another facility has this code."]}

    assert submit(pages, form, name="Bayside", code="007").url == "/hospitals/007/"
    assert Facility.objects.get(code="007").active


def test_a_settings_page_left_open_undoes_nobodys_change(coordinator, hospital):
    pages, form = pages_as(coordinator), "/hospitals/0042/settings/"
    fields = fields_of(pages.get(form))
    change_facility(hospital, phone="555-0199", active=False)
    pages.post(form, fields | {"city": "Troy"})

    hospital.refresh_from_db()
    assert (hospital.city, hospital.phone, hospital.active) == ("Troy", "555-0199", False)
    assert "City: none → Troy" in text_of(pages.get("/hospitals/0042/journal/"))


def test_a_change_survives_an_error_on_another_field(coordinator, hospital):
    pages, form = pages_as(coordinator), "/hospitals/0042/settings/"
    refused = submit(pages, form, city="Troy", licensed_beds="many", active=None)
    pages.post(form, fields_of(refused) | {"licensed_beds": "90"})
    hospital.refresh_from_db()
    assert (hospital.city, hospital.licensed_beds, hospital.active) == ("Troy", 90, False)


def test_a_supervisor_cannot_recode_or_deactivate_the_hospital(supervisor, hospital):
    submit(pages_as(supervisor), "/hospitals/0042/settings/", code="1", active="", city="Troy")
    hospital.refresh_from_db()
    assert (hospital.code, hospital.active, hospital.city) == ("0042", True, "Troy")


def test_a_region_takes_its_own_times_only_when_it_stops_following(coordinator, region):
    pages, form = pages_as(coordinator), "/regions/harbor/settings/"
    assert submit(pages, form, name="Harbor Side").status_code == 302
    assert "Clear this box" in text_of(submit(pages, form, am_time="9 am"))
    assert "must follow" in text_of(submit(pages, form, am_time="17:00", follows_parent=None))
    huge = submit(pages, form, overdue_minutes="99999", follows_parent=None)
    assert huge.context["form"].errors

    submit(pages, form, am_time="9 am", follows_parent=None)
    region.refresh_from_db()
    assert (region.name, region.am_time) == ("Harbor Side", time(9))


def test_nobody_is_offered_or_given_a_role_above_the_inviters(coordinator):
    form = "/regions/harbor/people/invite/"
    page = submit(pages_as(coordinator), form, full_name="X", username="x", role="health_officer")
    assert list(page.context["form"].errors) == ["role"]
    assert "Health officer" not in text_of(page)


def test_a_forgotten_password_is_reset_by_mail(nurse, mail_server):
    submit(Client(), "/accounts/password/reset/", email="Nurse@example.org")
    submit(Client(), "/accounts/password/reset/", email="stranger@example.org")
    outbox.deliver("email", timezone.now)
    [mail] = mail_server.messages
    choose_password(re.search(r"http://\S+", mail.get_content())[0])

    nurse.refresh_from_db()
    assert nurse.check_password(NEW_PASSWORD)


def test_with_mail_off_the_reset_page_says_whom_to_ask(db):
    assert "Ask your supervisor" in text_of(Client().get("/accounts/password/reset/"))


def test_nobody_signs_themselves_up(db):
    body = {"username": "x", "email": "x@example.org", "password1": PASSWORD, "password2": PASSWORD}
    Client().post("/accounts/signup/", body)
    assert not Person.objects.exists()


def test_a_token_is_shown_once_and_can_be_revoked(nurse):
    pages = pages_as(nurse)
    pages.post("/accounts/reauthenticate/", {"password": PASSWORD})
    secret = submit(pages, "/account/tokens/new/", name="Bed feed").context["secret"]
    api = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert api.get("/api/v1/facilities/").status_code == 200
    assert secret not in pages.get("/account/").text + str(list(Receipt.objects.values()))

    pages.post(f"/tokens/{nurse.api_tokens.get().pk}/revoke/")
    assert api.get("/api/v1/facilities/").status_code == 401


def test_deactivating_someone_ends_their_login(supervisor, nurse):
    theirs = pages_as(nurse)
    pages_as(supervisor).post(f"/people/{nurse.pk}/access/", {"change": "deactivate"})
    assert theirs.get("/inbox/").url.startswith("/accounts/login/")


def test_a_supervisor_cannot_take_over_someone_with_a_role_elsewhere(supervisor, nurse, region):
    make_person("nurse", "coordinator", region)
    pages = pages_as(supervisor)
    assert pages.post(f"/people/{nurse.pk}/password-link/").status_code == 403
    assert pages.post(f"/people/{nurse.pk}/", {"full_name": "X"}).status_code == 403


def test_an_administrator_appoints_and_removes_another_but_not_themselves(administrator, nurse):
    def change(person, how):
        pages_as(administrator).post(f"/people/{person.pk}/access/", {"change": how})
        return Person.objects.get(pk=person.pk).is_superuser

    assert change(nurse, "promote")
    assert not change(nurse, "demote")
    assert change(administrator, "demote")
