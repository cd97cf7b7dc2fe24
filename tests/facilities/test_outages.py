from contextlib import contextmanager

import pytest
from django.db import InterfaceError, OperationalError, connection

from surge.models import Worksheet
from tests.cast import QUIET, api_as, pages_as
from tests.reading import fields_of, submit, text_of

FORM = "/hospitals/0042/worksheets/new/"
ROUTE = "/api/v1/facilities/0042/worksheets/"


@contextmanager
def failing(statements, error=OperationalError):
    def execute(run, sql, *rest):
        if sql.startswith(statements):
            raise error("database is locked")
        return run(sql, *rest)

    with connection.execute_wrapper(execute):
        yield


@pytest.mark.parametrize("error", [OperationalError, InterfaceError])
def test_a_busy_database_gives_the_form_back(nurse, error):
    pages = pages_as(nurse)
    with failing("INSERT", error):
        page = submit(pages, FORM, **QUIET._asdict())
    assert "Not saved: the database is busy or out of reach. Try again." in text_of(page)
    assert fields_of(page)["medsurg_occupied"] == "150"
    assert not Worksheet.objects.exists()

    pages.post(FORM, fields_of(page))
    assert Worksheet.objects.get().counts == QUIET


def test_with_no_database_a_page_holds_what_was_typed(nurse):
    pages = pages_as(nurse)
    pages.raise_request_exception = False
    typed = fields_of(pages.get(FORM)) | QUIET._asdict()
    with failing("SELECT"):
        page = pages.post(FORM, typed)
    assert (page.status_code, page["Retry-After"]) == (503, "10")
    assert "Not saved" in text_of(page)

    pages.post(FORM, fields_of(page))
    assert Worksheet.objects.get().counts == QUIET


def test_that_page_never_holds_a_password(client, nurse):
    client.raise_request_exception = False
    with failing("SELECT"):
        page = client.post("/accounts/login/", {"login": "nurse", "password": "hush hush"})
    assert page.status_code == 503
    assert b"hush" not in page.content


def test_another_fault_is_still_a_server_error(nurse):
    pages = pages_as(nurse)
    pages.raise_request_exception = False
    with failing("SELECT", RuntimeError):
        assert pages.get(FORM).status_code == 500


@pytest.mark.parametrize("statements", ["INSERT", "SELECT"])
def test_the_api_says_when_to_try_again(nurse, statements):
    api, body = api_as(nurse), {"period": "am", **QUIET._asdict()}
    with failing(statements):
        answer = api.post(ROUTE, body)
    assert (answer.status_code, answer["Retry-After"]) == (503, "10")
    assert api.post(ROUTE, body).status_code == 201
