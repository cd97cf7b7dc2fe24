import pytest
from allauth.account.models import EmailAddress
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone
from knox.auth import TokenAuthentication
from knox.models import AuthToken

from alerts.models import EMAIL
from alerts.tasks import deliver
from facilities.access import Actor
from facilities.models import Grant, JournalEntry, Person
from facilities.roles import ROLES
from facilities.services import people, tokens
from tests.cast import PASSWORD, at_once, make_person, pages_as, report
from tests.reading import fields_of


def act(service, by, **arguments):
    return service(actor=Actor(by, "page"), now=timezone.now(), **arguments)


def invite(by, place, role="reporter", username="pat", **details):
    return act(
        people.add_with_role, by, place=place, role=ROLES[role], username=username, **details
    )


def test_a_new_person_is_mailed_a_link_and_has_no_password(supervisor, hospital, mail_server):
    pat = invite(supervisor, hospital, username="Pat", email="Pat@Example.org", full_name="Pat Lee")
    deliver(EMAIL)

    [mail] = mail_server.to("pat@example.org")
    assert mail["Subject"] == "Your Surgeboard account for Mercy General"
    assert "http://testserver/accounts/password/reset/key/" in mail.get_content()
    assert (pat.username, pat.has_usable_password()) == ("pat", False)
    noted = JournalEntry.objects.latest("id")
    assert (noted.person, noted.summary) == (supervisor, "Made Pat Lee a reporter")


def test_inviting_someone_again_adds_each_role_once(coordinator, nurse, next_door):
    for _ in range(2):
        assert invite(coordinator, next_door, username="NURSE", email="nurse@example.org") == nurse

    assert nurse.grants.count() == 2
    assert nurse.check_password(PASSWORD)


@pytest.mark.parametrize(
    ("who", "role", "where"),
    [
        ("nurse", "viewer", "hospital"),
        ("neighbor", "viewer", "hospital"),
        ("outsider", "viewer", "hospital"),
        ("dispatcher", "viewer", "region"),
        ("supervisor", "coordinator", "region"),
        ("coordinator", "health_officer", "region"),
        ("coordinator", "viewer", "state"),
    ],
)
def test_nobody_grants_above_their_own_role_or_outside_their_place(request, who, role, where):
    with pytest.raises(PermissionDenied):
        invite(request.getfixturevalue(who), request.getfixturevalue(where), role)

    assert not Person.objects.filter(username="pat").exists()


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"username": "nurse"}, "username"),
        ({"username": "nurse", "email": "other@example.org"}, "username"),
        ({"username": "nurse@example.org"}, "username"),
        ({"username": "two words"}, "username"),
        ({"username": ""}, "username"),
        ({"email": "nurse@example.org"}, "email"),
        ({"email": "pat@example.org\nBcc: b@example.org"}, "email"),
        ({"full_name": "Pat\r\nBcc: b@example.org"}, "full_name"),
        ({"role": "coordinator"}, "role"),
    ],
)
def test_a_clashing_or_malformed_invitation_is_refused(neighbor, next_door, nurse, details, field):
    with pytest.raises(ValidationError) as refusal:
        invite(neighbor, next_door, **details)

    assert list(refusal.value.message_dict) == [field]


@pytest.mark.django_db(transaction=True)
def test_two_invitations_at_once_make_one_person(supervisor, hospital):
    first, second = at_once(*[lambda: invite(supervisor, hospital)] * 2)

    assert first == second == Grant.objects.get(role="reporter").person


@pytest.mark.parametrize(
    ("service", "arguments"),
    [
        (people.make_password_link, {}),
        (people.set_active, {"active": False}),
        (people.change_person, {"full_name": "", "email": "other@example.org"}),
    ],
)
def test_an_account_is_managed_only_by_someone_over_all_its_roles(
    supervisor, coordinator, nurse, next_door, service, arguments
):
    make_person("nurse", "reporter", next_door)

    with pytest.raises(PermissionDenied):
        act(service, supervisor, person=nurse, **arguments)
    act(service, coordinator, person=nurse, **arguments)

    noted = JournalEntry.objects.filter(person=coordinator).order_by("facility__code")
    assert [entry.facility.code for entry in noted] == ["0042", "0043"]


def test_only_an_administrator_makes_or_manages_one(administrator, nurse, coordinator):
    with pytest.raises(PermissionDenied):
        act(people.make_administrator, coordinator, person=nurse)
    act(people.make_administrator, administrator, person=nurse)

    with pytest.raises(PermissionDenied):
        act(people.make_password_link, coordinator, person=nurse)


def test_a_revoked_role_ends_what_it_allowed(supervisor, nurse, hospital):
    act(people.revoke_role, supervisor, grant=nurse.grants.get())

    assert JournalEntry.objects.latest("id").summary == "Removed nurse as reporter"
    with pytest.raises(PermissionDenied):
        report(hospital, by=nurse)


def test_nobody_revokes_a_higher_role(coordinator, region):
    officer = make_person("officer", "health_officer", region)

    with pytest.raises(PermissionDenied):
        act(people.revoke_role, coordinator, grant=officer.grants.get())


def test_nobody_locks_themselves_out(supervisor):
    with pytest.raises(ValidationError):
        act(people.revoke_role, supervisor, grant=supervisor.grants.get())
    with pytest.raises(ValidationError):
        act(people.set_active, supervisor, person=supervisor, active=False)


def test_a_changed_email_leaves_no_copy_of_the_old_one(nurse):
    EmailAddress.objects.create(user=nurse, email=nurse.email)

    act(people.change_person, nurse, person=nurse, full_name="", email="New@example.org")

    assert Person.objects.get(pk=nurse.pk).email == "new@example.org"
    assert not EmailAddress.objects.exists()


def test_a_refused_change_leaves_the_person_as_they_were(nurse, supervisor):
    with pytest.raises(ValidationError, match="Someone else has this email"):
        act(people.change_person, nurse, person=nurse, full_name="Pat", email=supervisor.email)

    assert (nurse.full_name, nurse.email) == ("", "nurse@example.org")


def test_deactivation_ends_the_password_and_tokens_for_good(supervisor, nurse, hospital):
    act(tokens.issue_token, nurse, person=nurse, name="Feed")

    act(people.set_active, supervisor, person=nurse, active=False)
    with pytest.raises(ValidationError, match="deactivated"):
        act(tokens.issue_token, None, person=nurse, name="Feed")
    with pytest.raises(ValidationError, match="deactivated"):
        invite(supervisor, hospital, "viewer", "nurse")
    act(people.set_active, supervisor, person=nurse, active=True)

    nurse.refresh_from_db()
    assert (nurse.is_active, nurse.check_password(PASSWORD)) == (True, False)
    assert (nurse.grants.count(), AuthToken.objects.count()) == (1, 0)


def test_a_token_identifies_its_owner_and_is_stored_only_as_a_hash(nurse):
    secret = act(tokens.issue_token, nurse, person=nurse, name="Feed")

    assert TokenAuthentication().authenticate_credentials(secret.encode())[0] == nurse
    assert secret not in str([*AuthToken.objects.values(), *JournalEntry.objects.values()])


def test_nobody_makes_a_token_for_someone_else(administrator, nurse):
    with pytest.raises(PermissionDenied):
        act(tokens.issue_token, administrator, person=nurse, name="Feed")


@pytest.mark.parametrize("who", ["nurse", "supervisor"])
def test_a_token_is_revoked_by_its_owner_or_their_manager(nurse, neighbor, who, request):
    act(tokens.issue_token, nurse, person=nurse, name="Feed")
    token = nurse.api_tokens.get()

    with pytest.raises(PermissionDenied):
        act(tokens.revoke_token, neighbor, token=token)
    act(tokens.revoke_token, request.getfixturevalue(who), token=token)

    assert (AuthToken.objects.count(), nurse.api_tokens.count()) == (0, 0)


def test_an_old_page_of_details_does_not_undo_a_new_email(nurse, supervisor):
    pages, page = pages_as(supervisor), reverse("person", args=[nurse.pk])
    opened = fields_of(pages.get(page))
    act(people.change_person, nurse, person=nurse, email="new@example.org")
    pages.post(page, opened | {"full_name": "New Name"})
    nurse.refresh_from_db()
    assert (nurse.full_name, nurse.email) == ("New Name", "new@example.org")
