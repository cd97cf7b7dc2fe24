import re

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from alerts.models import EMAIL
from alerts.tasks import deliver
from facilities.access import Actor
from facilities.models import JournalEntry, Receipt
from facilities.roles import ROLES
from facilities.services import people
from tests.cast import PASSWORD, change_facility, pages_as
from tests.facilities.inviting import link_in
from tests.facilities.inviting import password_link_works as works
from tests.reading import submit, text_of

NEW = {"password1": "a different long phrase", "password2": "a different long phrase"}


def act(service, by, **arguments):
    return service(actor=Actor(by, "page"), now=timezone.now(), **arguments)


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
        act(
            people.add_with_role,
            administrator,
            place=region,
            role=ROLES["coordinator"],
            username="nurse",
        )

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


def test_a_second_role_leaves_the_first_link_working(hospital, next_door, mail_server, capsys):
    for code in ("0042", "0043"):
        who = ["pat", "--role", "reporter", "--facility", code, "--email", "pat@example.org"]
        call_command("add_user", *who)
    printed = re.findall(r"http\S+", capsys.readouterr().out)
    assert [works(link) for link in [*printed, *mailed_links(mail_server)]] == [True] * 4


@pytest.mark.parametrize("change", ["hospital moved", "maker removed", "maker deactivated"])
def test_a_link_is_void_once_its_maker_no_longer_manages_the_person(
    nurse, coordinator, hospital, far_away, change
):
    link = act(people.make_password_link, coordinator, person=nurse)
    assert works(link)
    if change == "hospital moved":
        change_facility(hospital, region=far_away.region)
    elif change == "maker removed":
        act(people.revoke_role, None, grant=coordinator.grants.get())
    else:
        act(people.set_active, None, person=coordinator, active=False)

    assert "who manages you" in text_of(Client().get(link))
    for other_maker in ("0.", ""):
        assert not works(link.replace(f"-{coordinator.pk}.", f"-{other_maker}"))


def test_a_link_is_shown_once(nurse, supervisor):
    pages, button = pages_as(supervisor), f"/people/{nurse.pk}/password-link/"
    first, again = (pages.post(button, {"showing": "key"}, follow=True) for _ in range(2))

    assert works(link_in(first))
    assert (link_in(again), "shown only once" in text_of(again)) == (None, True)
    assert JournalEntry.objects.filter(action="person.link_made").count() == 1
    assert link_in(first) not in str(list(Receipt.objects.values()))


def test_a_corrected_email_gets_a_link_when_one_is_asked_for(supervisor, hospital, mail_server):
    given = {"username": "pat", "email": "pta@example.org", "role": ROLES["reporter"]}
    pat, pages = act(people.add_with_role, None, place=hospital, **given), pages_as(supervisor)

    submit(pages, f"/people/{pat.pk}/", full_name="Pat", email="pat@example.org", showing="key")
    assert "Send another" in text_of(pages.get(f"/people/{pat.pk}/"))
    assert mailed_links(mail_server) == []

    pages.post(f"/people/{pat.pk}/access/", {"change": "mail_link"})
    assert [works(link) for link in mailed_links(mail_server)] == [True]


def test_the_old_address_hears_who_changed_it(nurse, supervisor, mail_server):
    nurse.last_login = timezone.now()
    act(people.change_person, supervisor, person=nurse, email="other@example.org")
    deliver(EMAIL)

    [mail] = mail_server.to("nurse@example.org")
    assert "supervisor changed the email" in mail.get_content()


def test_a_link_from_forgot_password_works(nurse, mail_server):
    nurse.email = "pat@example.org"
    nurse.save()
    Client().post("/accounts/password/reset/", {"email": nurse.email})
    assert [works(link) for link in mailed_links(mail_server)] == [True]
