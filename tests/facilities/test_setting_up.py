from io import StringIO

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.utils import timezone
from knox.auth import TokenAuthentication

from facilities.models import Person, Region
from facilities.services import first_start
from tests.cast import PASSWORD, at_once

pytestmark = pytest.mark.django_db


def set_up(username="Ada", region_name="Empire", time_zone="America/New_York"):
    return first_start.set_up(
        full_name="Ada Park",
        username=username,
        email=f"{username}@example.org",
        password=PASSWORD,
        region_name=region_name,
        time_zone=time_zone,
        now=timezone.now(),
    )


def run(line):
    output = StringIO()
    call_command(*line.split(), stdout=output)
    return output.getvalue().splitlines()


def test_the_first_start_makes_an_administrator_who_coordinates_a_region():
    assert first_start.setup_key() in first_start.setup_link()

    person, region = set_up()

    assert (person.username, person.is_superuser, region.slug) == ("ada", True, "empire")
    assert Person.objects.get().check_password(PASSWORD)
    assert str(person.grants.get()) == "Coordinator, Empire"
    assert first_start.setup_link() is None


def test_the_first_start_takes_over_a_region_that_was_imported(state):
    assert set_up(region_name="empire")[1] == Region.objects.get() == state


def test_a_refused_first_start_can_be_tried_again():
    with pytest.raises(ValidationError):
        set_up(time_zone="Eastern")

    assert set_up()[0] == Person.objects.get()


@pytest.mark.django_db(transaction=True)
def test_two_first_starts_at_once_make_one_administrator():
    def attempt(username):
        try:
            set_up(username)
        except ValidationError as refusal:
            return refusal.messages[0]

    outcomes = at_once(lambda: attempt("ada"), lambda: attempt("bo"))

    assert set(outcomes) == {None, "Surgeboard has already been set up."}
    assert Person.objects.count() == 1


def test_add_user_prints_a_link_that_sets_the_password_once(hospital, client):
    said, _, link = run("add_user Pat --role reporter --facility 0042 --email pat@example.org")

    form = client.get(link).url
    client.post(form, {"password1": PASSWORD, "password2": PASSWORD})

    assert said == "pat is a reporter at Mercy General."
    assert Person.objects.get(email="pat@example.org").check_password(PASSWORD)
    client.logout()
    assert client.get(link).context["token_fail"]


def test_add_user_gives_a_known_person_another_role(nurse):
    run("add_user nurse --role coordinator --region harbor --administrator")

    nurse.refresh_from_db()
    assert sorted(grant.role for grant in nurse.grants.all()) == ["coordinator", "reporter"]
    assert nurse.is_superuser
    assert nurse.check_password(PASSWORD)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("add_user pat --role reporter --facility 9", "No facility has the code 9"),
        ("add_user pat --role viewer --region nowhere", "No region has the slug nowhere"),
        ("add_user pat --role reporter --region harbor", "reporter role is held at a facility"),
        ("add_user pat --role viewer --region harbor --email pat", "email: Enter a valid"),
        ("add_user pat --role chief --region harbor", "invalid choice"),
        ("issue_token pat", "Nobody has the username pat"),
    ],
)
def test_a_command_that_fails_says_why_and_stores_nothing(hospital, line, cause):
    with pytest.raises(CommandError, match=cause):
        run(line)

    assert not Person.objects.exists()


def test_issue_token_prints_a_working_token_last(nurse):
    token = run("issue_token Nurse")[-1]

    assert TokenAuthentication().authenticate_credentials(token.encode())[0] == nurse
