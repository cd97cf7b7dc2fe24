"""The number of SQL statements in a save, which every report of a rush pays for.

Savepoints are counted. One pair of them stands for the transaction, since a test is inside one.
"""

from datetime import date

import pytest

from tests.cast import OVERRUN, QUIET, api_as, at, pages_as, report
from tests.reading import fields_of
from tests.statewide.acting import HOME, NORMAL, say

ED = {"waiting": 2, "critical": 1, "ambulances_waiting": 0}


@pytest.fixture(autouse=True)
def _yesterday(hospital, clock):
    clock(at("16:05", "2027-01-11"))
    report(hospital, QUIET, "pm", date=date(2027, 1, 11))
    say(hospital, **NORMAL)
    clock(at("10:05"))


@pytest.mark.parametrize(("counts", "statements"), [(QUIET, 17), (OVERRUN, 27)])
def test_a_worksheet_by_api(nurse, coordinator, counts, statements, django_assert_num_queries):
    api, body = api_as(nurse), {"period": "am", **counts._asdict()}

    with django_assert_num_queries(statements):
        answer = api.post(
            "/api/v1/facilities/0042/worksheets/", body, headers={"Idempotency-Key": "first"}
        )

    assert answer.status_code == 201


@pytest.mark.parametrize(
    ("address", "more", "statements"), [("worksheets/new/", {}, 29), ("check-in/", ED, 73)]
)
def test_a_form(nurse, address, more, statements, django_assert_num_queries):
    pages = pages_as(nurse)
    typed = fields_of(pages.get(HOME + address)) | QUIET._asdict() | more

    with django_assert_num_queries(statements):
        answer = pages.post(HOME + address, typed)

    assert answer.status_code == 302
