"""Removing roles, deactivating people, and what becomes of someone with no role."""

from importlib import import_module
from urllib.parse import urlencode

import pytest
from django.apps import apps
from django.utils import timezone

from facilities.access import Actor
from facilities.models import FormerRole, JournalEntry, Person
from facilities.services.people import revoke_role
from tests.cast import PASSWORD, api_as, at_once, make_person, pages_as
from tests.facilities.inviting import accept, invite, link_in, password_link_works, send_again
from tests.facilities.logins.steps import is_in
from tests.reading import fields_of, text_of


def remove(by, grant, **choices):
    return send_again(pages_as(by).get(f"/roles/{grant.pk}/remove/"), **choices)


def test_removing_a_last_role_asks_first_and_ends_her_login_and_tokens(nurse, coordinator):
    api, hers = api_as(nurse), pages_as(nurse)
    asked = pages_as(coordinator).get(f"/roles/{nurse.grants.get().pk}/remove/")
    for said in ("Remove nurse as reporter?", "left to report at Mercy General", "“Test”"):
        assert said in text_of(asked)
    assert is_in(hers)

    sent = asked.request["PATH_INFO"], urlencode(fields_of(asked))
    answers = [asked.client.post(*sent, "application/x-www-form-urlencoded") for _ in range(2)]
    assert [answer.url for answer in answers] == ["/hospitals/0042/people/"] * 2

    assert not is_in(hers)
    assert api.get("/api/v1/facilities/").status_code == 401
    assert Person.objects.get(pk=nurse.pk).check_password(PASSWORD)


def test_removing_one_of_two_roles_leaves_her_login_and_tokens(nurse, supervisor, next_door):
    grant, api = nurse.grants.get(), api_as(nurse)
    hers = pages_as(make_person("nurse", "viewer", next_door))

    remove(supervisor, grant)

    assert is_in(hers)
    assert api.get("/api/v1/facilities/").status_code == 200
    assert pages_as(supervisor).get(f"/people/{nurse.pk}/").status_code == 404


def test_it_asks_again_if_the_role_has_become_her_last(nurse, supervisor, next_door):
    grant = nurse.grants.get()
    make_person("nurse", "viewer", next_door)
    asked = pages_as(supervisor).get(f"/roles/{grant.pk}/remove/")
    next_door.grants.all().delete()

    assert "This changed while the form was open" in text_of(send_again(asked))
    assert nurse.grants.exists()


def test_her_last_role_and_her_account_can_go_together(nurse, supervisor):
    page = remove(supervisor, nurse.grants.get(), deactivate="on")

    assert "and deactivated them" in text_of(page)
    assert not Person.objects.get(pk=nurse.pk).is_active


def test_with_no_role_she_stays_with_those_who_last_managed_her(
    nurse, supervisor, coordinator, neighbor, next_door
):
    assert "No role left" in text_of(remove(supervisor, nurse.grants.get()))
    assert "nurse Reporter, Mercy" in text_of(pages_as(coordinator).get("/regions/harbor/people/"))
    assert "nurse" not in text_of(pages_as(neighbor).get("/hospitals/0043/people/"))
    assert pages_as(neighbor).get(f"/people/{nurse.pk}/").status_code == 404

    send_again(invite(coordinator, next_door, username="nurse"))

    assert str(nurse.grants.get()) == "Reporter, St. Anne"
    assert "No role left" not in text_of(pages_as(coordinator).get("/regions/harbor/people/"))


def test_she_takes_her_account_to_another_hospital_and_the_first_loses_it(
    nurse, supervisor, neighbor, next_door
):
    remove(supervisor, nurse.grants.get())
    kept = link_in(pages_as(supervisor).post(f"/people/{nurse.pk}/password-link/"))
    assert password_link_works(kept)
    assert JournalEntry.objects.get(action="person.link_made").facility.code == "0042"

    nurse.refresh_from_db()
    accept(nurse, link_in(invite(neighbor, next_door, username="nurse")))

    assert str(nurse.grants.get()) == "Reporter, St. Anne"
    assert not password_link_works(kept)
    assert pages_as(supervisor).get(f"/people/{nurse.pk}/").status_code == 404


def test_a_former_health_officer_is_not_a_coordinators_to_reset(coordinator, administrator, region):
    officer = make_person("officer", "health_officer", region)
    remove(administrator, officer.grants.get())

    assert "last held a role" in text_of(pages_as(coordinator).get(f"/people/{officer.pk}/"))
    assert pages_as(coordinator).post(f"/people/{officer.pk}/password-link/").status_code == 403


@pytest.mark.django_db(transaction=True)
def test_two_roles_removed_at_once_leave_her_on_a_list(nurse, next_door):
    make_person("nurse", "viewer", next_door)
    by = {"actor": Actor.operator(), "now": timezone.now()}

    at_once(*[lambda grant=grant: revoke_role(grant=grant, **by) for grant in nurse.grants.all()])

    assert FormerRole.objects.get().person == nurse


def test_an_upgrade_finds_the_last_role_in_the_journal(nurse, supervisor, administrator, next_door):
    make_person("nurse", "viewer", next_door)
    for grant in nurse.grants.order_by("-id"):
        remove(administrator, grant)
    FormerRole.objects.all().delete()
    Person.objects.create(username="untraced")

    import_module("facilities.migrations.0011_find_former_roles").find_former_roles(apps, None)

    assert str(FormerRole.objects.get()) == "Reporter, Mercy General"
    assert "No role left" in text_of(pages_as(supervisor).get("/hospitals/0042/people/"))
    assert "untraced Not known" in text_of(pages_as(administrator).get("/people/no-role/"))


def test_deactivating_asks_first_and_says_what_will_go(nurse, supervisor):
    api_as(nurse)
    asked = pages_as(supervisor).get(f"/people/{nurse.pk}/deactivate/")
    assert "their password is erased" in text_of(asked)
    assert "Revokes 1 token for good: “Test”" in text_of(asked)
    assert "left to report" not in text_of(asked)
    assert Person.objects.get(pk=nurse.pk).is_active

    api_as(nurse)
    asked = send_again(asked)
    assert "Now: Revokes 2 tokens" in text_of(asked)

    assert "has been deactivated" in text_of(send_again(asked))
    assert not Person.objects.get(pk=nurse.pk).is_active


def test_revoking_a_token_asks_first(nurse, supervisor):
    api = api_as(nurse)
    asked = pages_as(supervisor).get(f"/tokens/{nurse.api_tokens.get().pk}/revoke/")
    assert "reads or reports with it as nurse stops working" in text_of(asked)
    assert api.get("/api/v1/facilities/").status_code == 200

    assert "Revoked the token “Test”" in text_of(send_again(asked))
    assert api.get("/api/v1/facilities/").status_code == 401


def test_resetting_two_step_login_asks_first(nurse, supervisor):
    nurse.authenticator_set.create(type="totp", data={})
    Person.objects.filter(pk=nurse.pk).update(has_two_step=True)
    asked = pages_as(supervisor).get(f"/people/{nurse.pk}/reset-two-step/")
    assert "recovery codes stop working" in text_of(asked)
    assert nurse.authenticator_set.exists()

    assert "Two-step login is off" in text_of(send_again(asked))
    assert not nurse.authenticator_set.exists()
