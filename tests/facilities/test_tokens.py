from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from rest_framework.test import APIClient

from facilities.models import ApiToken, JournalEntry
from surge.models import Worksheet
from tests.cast import PASSWORD, QUIET, api_as, at, pages_as
from tests.reading import submit, text_of

WORKSHEETS = "/api/v1/facilities/0042/worksheets/"
REPORT = {"period": "am", **QUIET._asdict()}


def holding(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def from_the_page(person, **answers):
    pages = pages_as(person)
    pages.post("/accounts/reauthenticate/", {"password": PASSWORD})
    page = submit(pages, "/account/tokens/new/", name="Feed", **answers)
    return holding(page.context["secret"])


def from_the_command(*flags):
    printed = StringIO()
    call_command("issue_token", "nurse", *flags, stdout=printed)
    return holding(printed.getvalue().split()[-1])


def test_a_read_only_token_reads_and_reports_nothing(nurse):
    for api in from_the_page(nurse), from_the_command("--read-only"):
        assert api.get(WORKSHEETS).status_code == 200
        answer = api.post(WORKSHEETS, REPORT)
        assert (answer.status_code, answer.json()) == (403, {"detail": "This token is read-only."})
    assert not Worksheet.objects.exists()
    assert "Feed Reads only. Never expires." in text_of(pages_as(nurse).get("/account/"))


def test_any_other_token_reports(nurse):
    for api in from_the_page(nurse, scope="write"), from_the_command():
        assert api.post(WORKSHEETS, REPORT).status_code == 201


def test_a_token_expires_on_time_and_stays_listed(nurse, clock):
    expiring = from_the_page(nurse, days="7"), from_the_command("--days=7")
    lasting = from_the_command()
    assert "Expires Jan 19, 2027, 15:05 UTC" in text_of(pages_as(nurse).get("/account/"))
    clock(at("10:04:59", "2027-01-19"))
    assert [api.get(WORKSHEETS).status_code for api in expiring] == [200, 200]

    clock(at("10:05", "2027-01-19"))
    for api in expiring:
        answer = api.get(WORKSHEETS)
        assert (answer.status_code, "has expired" in answer.json()["detail"]) == (401, True)
    assert lasting.get(WORKSHEETS).status_code == 200
    assert text_of(pages_as(nurse).get("/account/")).count("Expired Jan 19, 2027") == 2


def test_the_journal_says_what_kind_of_token_was_made(nurse):
    from_the_command("--read-only", "--days=1", "--label=Wall")
    said = JournalEntry.objects.get(action="token.issued").summary
    assert said == "Made the read-only API token “Wall” for nurse, to last 1 day"


@pytest.mark.parametrize("days", [0, -1, 3651, 10**12])
def test_an_impossible_lifetime_is_refused(nurse, days):
    with pytest.raises(CommandError, match="from 1 to 3,650 days"):
        from_the_command(f"--days={days}")
    assert not ApiToken.objects.exists()


def test_an_inactive_person_s_token_is_refused_even_if_it_was_kept(nurse):
    api = api_as(nurse)
    nurse.is_active = False
    nurse.save()
    assert api.get(WORKSHEETS).status_code == 401


def test_a_passer_by_can_neither_make_a_token_nor_change_the_email(nurse):
    pages = pages_as(nurse)
    assert pages.post("/account/tokens/new/").url.startswith("/accounts/reauthenticate/")
    assert submit(pages, "/account/", full_name="Nora").url == "/account/"
    asked = submit(pages, "/account/", full_name="Nora", email="new@example.org").url
    pages.post(asked, {"password": "a guess"})
    nurse.refresh_from_db()
    assert (nurse.full_name, nurse.email) == ("Nora", "nurse@example.org")

    pages.post(asked, {"password": PASSWORD})
    nurse.refresh_from_db()
    assert nurse.email == "new@example.org"
