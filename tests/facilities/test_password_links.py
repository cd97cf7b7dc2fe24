import re

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from alerts.models import EMAIL
from alerts.tasks import deliver
from facilities.access import Actor
from facilities.roles import ROLES
from facilities.services import people
from tests.cast import PASSWORD

NEW = {"password1": "a different long phrase", "password2": "a different long phrase"}


def act(service, by, **arguments):
    return service(actor=Actor(by, "page"), now=timezone.now(), **arguments)


def works(link):
    return 'name="password1"' in Client().get(link, follow=True).content.decode()


def mailed_links(mail_server):
    deliver(EMAIL)
    mails = mail_server.to("pat@example.org")
    return [re.search(r"http\S+/reset/key/\S+", mail.get_content())[0] for mail in mails]


@pytest.mark.parametrize("change", ["higher role", "administrator"])
def test_a_link_is_void_once_its_person_is_promoted(
    nurse, supervisor, administrator, region, change
):
    link = act(people.make_password_link, supervisor, person=nurse)
    opened = Client()
    form = opened.get(link).url
    assert works(link)

    if change == "administrator":
        act(people.make_administrator, administrator, person=nurse)
    else:
        act(people.invite, administrator, place=region, role=ROLES["coordinator"], username="nurse")

    assert not works(link)
    opened.post(form, NEW)
    nurse.refresh_from_db()
    assert nurse.check_password(PASSWORD)
    assert works(act(people.make_password_link, administrator, person=nurse))


@pytest.mark.parametrize("options", [[], ["--administrator"]])
def test_the_links_that_add_user_prints_and_mails_work(region, mail_server, capsys, options):
    who = ["pat", "--role", "viewer", "--region", "harbor", "--email", "pat@example.org"]
    call_command("add_user", *who, *options)
    [mailed] = mailed_links(mail_server)
    assert works(mailed)
    assert works(capsys.readouterr().out.splitlines()[-1])


def test_a_second_role_replaces_an_unused_invitation(coordinator, hospital, next_door, mail_server):
    pat = {"username": "pat", "email": "pat@example.org", "role": ROLES["reporter"]}
    act(people.invite, coordinator, place=hospital, **pat)
    [first] = mailed_links(mail_server)
    assert works(first)
    act(people.invite, coordinator, place=next_door, **pat)
    assert [works(link) for link in mailed_links(mail_server)] == [False, True]


def test_a_link_from_forgot_password_works(nurse, mail_server):
    nurse.email = "pat@example.org"
    nurse.save()
    Client().post("/accounts/password/reset/", {"email": nurse.email})
    assert [works(link) for link in mailed_links(mail_server)] == [True]
