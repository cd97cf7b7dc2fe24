from datetime import date

import pytest

from surge.models import Worksheet
from tests.cast import QUIET, STRAINED, api_as, at, at_once, cases, report

ROUTE = "/api/v1/facilities/0042/worksheets/"
BODY = {"period": "am", **STRAINED._asdict()}


@pytest.fixture
def api(nurse):
    return api_as(nurse)


def test_a_post_answers_with_the_stored_record(api):
    answer = api.post(ROUTE, BODY)
    record = answer.json()

    assert answer.status_code == 201
    assert (record["date"], record["value"], record["color"]) == ("2027-01-12", 2.53, "orange")
    assert record["components"]["ed_boarding"] == {
        "percent": 15.0,
        "color": "orange",
        "state": "scored",
    }
    assert record["observed_at"] == "2027-01-12T10:00:00-05:00"
    assert record["reported_at"] == "2027-01-12T10:05:00-05:00"
    assert (record["reported_by"], record["warnings"]) == ("nurse", [])
    assert api.get(ROUTE).json() == {"results": [record], "next": None}


@pytest.mark.parametrize("value", ["", None, -3, 2.5, "2.5", "x", True, [1], 100_000, 1e30])
def test_an_impossible_count_is_an_error_on_its_field(api, value):
    answer = api.post(ROUTE, BODY | {"ed_boarding": value})
    assert (answer.status_code, list(answer.json())) == (400, ["ed_boarding"])


@pytest.mark.parametrize(
    "changes",
    [
        {"ed_boarders": 3},
        {"period": "noon"},
        {"period": "pm"},
        {"date": "2027-01-13"},
        {"date": "9999-12-31"},
        {"observed_at": "2027-01-12T10:06:00-05:00"},
        {"observed_at": "2027-01-12T09:30:00"},
        {"observed_at": "0001-01-01T00:00:00+14:00"},
        {"observed_at": "2027-13-45T00:00:00Z"},
    ],
)
def test_a_refusal_names_the_field(api, changes):
    answer = api.post(ROUTE, BODY | changes)
    assert (answer.status_code, list(answer.json())) == (400, list(changes))
    assert not Worksheet.objects.exists()


def test_every_missing_count_is_named_at_once(api):
    assert set(api.post(ROUTE, {"period": "am"}).json()) == set(QUIET._fields)


def test_an_unlikely_count_is_stored_with_a_warning(api):
    record = api.post(ROUTE, BODY | {"ed_occupied": 144}).json()
    assert record["components"]["ed_volume"]["percent"] == 360.0
    assert [(w["field"], w["code"]) for w in record["warnings"]] == [
        ("ed_occupied", "above_twice_capacity")
    ]


def test_a_medsurg_count_that_fell_tenfold_is_stored_with_a_warning(api):
    days = {"2027-01-10": 384, "2027-01-11": 38, "2027-01-12": 386}
    answers = [
        api.post(ROUTE, BODY | {"date": day, "medsurg_beds": 400, "medsurg_occupied": patients})
        for day, patients in days.items()
    ]
    assert [[w["message"] for w in answer.json()["warnings"]] for answer in answers] == [
        [],
        ["Med-surg patients: 38, but the last report had 384."],
        ["Med-surg patients: 386, but the last report had 38."],
    ]


def test_a_repeated_key_stores_nothing_new(api, clock):
    body, key = BODY | {"period": "extra"}, {"Idempotency-Key": "abc"}
    first = api.post(ROUTE, body, headers=key)
    clock(at("10:10"))
    again = api.post(ROUTE, dict(reversed(body.items())), headers=key)
    other = api.post(ROUTE, body | {"ed_occupied": 1}, headers=key)

    assert (again.status_code, again.json()) == (201, first.json())
    assert (other.status_code, list(other.json())) == (400, ["Idempotency-Key"])
    assert Worksheet.objects.count() == 1


def test_a_key_is_free_again_after_a_refusal(api):
    key = {"Idempotency-Key": "abc"}
    assert api.post(ROUTE, BODY | {"icu_beds": -1}, headers=key).status_code == 400
    assert api.post(ROUTE, BODY, headers=key).status_code == 201


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("headers", "stored"), [({}, 2), ({"Idempotency-Key": "abc"}, 1)])
def test_the_same_worksheet_twice_at_once_leaves_one_current(nurse, headers, stored):
    clients = api_as(nurse), api_as(nurse)
    answers = at_once(*(lambda c=c: c.post(ROUTE, BODY, headers=headers) for c in clients))

    assert [answer.status_code for answer in answers] == [201, 201]
    assert Worksheet.objects.filter(superseded=False).count() == 1
    assert Worksheet.objects.count() == stored


def test_the_list_filters_and_leaves_out_superseded_records(api, hospital):
    monday = report(hospital, period="pm", date=date(2027, 1, 11))
    first, second = report(hospital), report(hospital, STRAINED)

    def ids(**query):
        return [record["id"] for record in api.get(ROUTE, query).json()["results"]]

    assert ids() == ids(history="false") == [second.pk, monday.pk]
    assert ids(history="true") == [second.pk, first.pk, monday.pk]
    assert ids(date="2027-01-11") == ids(period="pm") == ids(date_to="2027-01-11") == [monday.pk]


@pytest.mark.parametrize("query", [{"date": "soon"}, {"period": "noon"}, {"history": "perhaps"}])
def test_a_filter_that_cannot_be_read_is_refused_and_not_ignored(api, query):
    answer = api.get(ROUTE, query)
    assert (answer.status_code, list(answer.json())) == (400, list(query))


def test_following_next_gives_each_record_once_while_others_arrive(api, hospital):
    stored = [report(hospital, date=date(2027, 1, day)).pk for day in range(1, 8)]
    seen, url = [], ROUTE + "?limit=3"
    while url:
        page = api.get(url).json()
        seen += [record["id"] for record in page["results"]]
        url = page["next"]
        report(hospital, period="extra")
    assert seen == stored[::-1]
    assert api.get(ROUTE, {"cursor": "cD1ub25zZW5zZQ=="}).status_code == 404


@pytest.mark.parametrize("case", cases("worksheet-ranges.csv"), ids=lambda c: str(list(c.values())))
def test_each_range_case_holds(api, case):
    capacities = dict.fromkeys(["ed_spaces", "medsurg_beds", "icu_beds"], case["capacity"])
    rows = api.get("/api/v1/facilities/0042/worksheet-ranges/", capacities).json()["results"]
    [row] = [row for row in rows if row["component"] == case["component"]]
    assert {name: "" if value is None else str(value) for name, value in row.items()} == case


def test_ranges_use_the_last_capacities(api, hospital):
    route = "/api/v1/facilities/0042/worksheet-ranges/"
    assert api.get(route).json()["results"][0]["capacity"] is None
    report(hospital)
    assert [r["capacity"] for r in api.get(route).json()["results"]] == [40, 40, 40, 200, 20, 20]
