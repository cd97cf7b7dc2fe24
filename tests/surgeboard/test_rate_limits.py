import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from sheets.limits import MAX_BYTES
from surge.models import Worksheet
from surgeboard.rate_limits import TokenBucketLimiter, limit_from
from tests.cast import QUIET, api_as, pages_as
from tests.reading import text_of

WORKSHEETS = "/api/v1/facilities/0042/worksheets/"


@pytest.fixture
def two_a_minute(settings, monkeypatch):
    """A client is a web process of its own, so callers who share one share a client."""
    settings.REQUESTS_PER_MINUTE = 2
    spend = TokenBucketLimiter.spend
    monkeypatch.setattr(
        TokenBucketLimiter, "spend", lambda self, caller, now: spend(self, caller, 0)
    )
    return Client()


def statuses(client, path, times=3, **headers):
    return [client.get(path, **headers).status_code for _ in range(times)]


def test_an_allowance_is_earned_back_evenly_and_not_hoarded():
    allowances = TokenBucketLimiter(6)
    assert [allowances.spend("a", 0) for _ in range(8)] == [0] * 6 + [10, 10]
    assert [allowances.spend("a", now) for now in (9, 10, 10)] == [1, 0, 10]
    assert [allowances.spend("a", 9999) for _ in range(7)] == [0] * 6 + [10]


def test_the_quietest_caller_is_forgotten_first():
    allowances = TokenBucketLimiter(1, most_callers=2)
    assert [allowances.spend(caller, 0) for caller in "abacab"] == [0, 0, 60, 0, 60, 0]


def test_by_default_200_boards_of_one_account_and_a_burst_of_6000_get_through(settings):
    allowances = TokenBucketLimiter(settings.REQUESTS_PER_MINUTE)
    assert not any(allowances.spend("boards", now) for now in range(0, 600, 4) for _ in range(200))
    assert not any(allowances.spend("bed system", 0) for _ in range(6000))


def test_a_runaway_token_is_refused_alone_and_with_no_query(
    two_a_minute, nurse, django_assert_num_queries
):
    one, other = (api_as(nurse).defaults["HTTP_AUTHORIZATION"] for _ in range(2))
    assert statuses(two_a_minute, WORKSHEETS, HTTP_AUTHORIZATION=one) == [200, 200, 429]
    with django_assert_num_queries(0):
        answer = two_a_minute.post(
            WORKSHEETS,
            {"period": "am", **QUIET._asdict()},
            content_type="application/json",
            HTTP_AUTHORIZATION=one.replace("Bearer", "bearer "),
        )
    assert (answer.status_code, answer["Retry-After"]) == (429, "30")
    assert "2 requests a minute" in answer.json()["detail"]
    assert not Worksheet.objects.exists()
    assert two_a_minute.get(WORKSHEETS, HTTP_AUTHORIZATION=other).status_code == 200


def test_people_at_one_address_are_counted_apart(two_a_minute, nurse, supervisor):
    for person in nurse, supervisor:
        two_a_minute.force_login(person)
        assert statuses(two_a_minute, "/account/") == [200, 200, 429]
    assert "Nothing was saved" in text_of(two_a_minute.post("/account/"))
    assert statuses(two_a_minute, "/account/", 1, HTTP_AUTHORIZATION="Bearer other") == [429]
    assert statuses(two_a_minute, WORKSHEETS, 1) == [429]


def test_links_are_counted_apart_and_the_way_in_is_not(two_a_minute, nurse):
    for key in "one", "other":
        assert statuses(two_a_minute, f"/display/{key}/") == [404, 404, 429]
    for path in "/healthz", "/accounts/login/":
        assert statuses(two_a_minute, path) == [200] * 3


def test_counting_costs_no_query(settings, nurse):
    def queries(rate):
        settings.REQUESTS_PER_MINUTE = rate
        pages, api = pages_as(nurse), api_as(nurse)
        with CaptureQueriesContext(connection) as made:
            assert pages.get("/account/").status_code == api.get(WORKSHEETS).status_code == 200
        return len(made)

    assert queries(60) == queries(0)


def test_too_large_a_request_is_refused_unread(settings, nurse, django_assert_num_queries):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    pages, api = pages_as(nurse), api_as(nurse)
    with django_assert_num_queries(0):
        page = pages.post("/account/", CONTENT_LENGTH="1001")
        answer = api.post(WORKSHEETS, {"comment": "x" * 1000})
    assert (page.status_code, answer.status_code) == (413, 413)
    assert answer.json()["detail"] == "A request may be at most 1,000 bytes."
    assert answer.json()["detail"] in text_of(page)
    exact = api.post(WORKSHEETS, b"{}".ljust(1000), content_type="application/json")
    assert exact.status_code == 400


def test_an_upload_keeps_its_own_limit(settings, nurse, tmp_path):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    (tmp_path / "a.csv").write_text("Unit,Census\n" + "2L,4\n" * 500)
    page = "/hospitals/0042/import/"
    for client, then in (pages_as(nurse), page), (Client(), "/accounts/login/"):
        with (tmp_path / "a.csv").open() as file:
            assert client.post(page, {"kind": "census", "file": file}).url.startswith(then)
    assert Client().post(page, CONTENT_LENGTH=str(2 * MAX_BYTES)).status_code == 413


@pytest.mark.parametrize(("given", "read"), [("", 100), (" 60 ", 60), ("0", 0)])
def test_a_limit_is_read_from_the_environment(monkeypatch, given, read):
    monkeypatch.setenv("LIMIT", given)
    assert limit_from("LIMIT", 100, least=60, may_be_off=True) == read


@pytest.mark.parametrize("given", ["0", "59", "-1", "2.5", "10MB"])
def test_a_wrong_limit_is_named(monkeypatch, given):
    monkeypatch.setenv("LIMIT", given)
    with pytest.raises(ImproperlyConfigured, match="LIMIT must be a whole number from 60 up"):
        limit_from("LIMIT", 100, least=60)
