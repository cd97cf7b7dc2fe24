import pytest

from incidents.polls.models import Poll, PollAnswer
from tests.alerts.telling import declare
from tests.cast import api_as
from tests.exchange.exports.fetching import fetch, part, rows_of, workbook_of
from tests.incidents.polls.polling import CASUALTIES, OWN, answer, ask, close, status, told

POLLS, OURS = "/api/v1/regions/harbor/polls/", "/api/v1/facilities/0042/polls/"


def ids(api, address, **query):
    return [each["id"] for each in api.get(address, query).json()["results"]]


def test_a_poll_is_sent_found_answered_chased_and_closed(coordinator, nurse, hospital, neighbor):
    asking, answering = api_as(coordinator), api_as(nurse)
    sent = asking.post(POLLS, {"kind": "mci", "questions": OWN[1:2], "minutes": 5})
    assert (sent.status_code, sent.json()["due_at"]) == (201, "2027-01-12T10:10:00-05:00")
    [poll] = answering.get(OURS).json()["results"]
    assert [each["key"] for each in poll["questions"]] == [*CASUALTIES, "q1"]

    stored = answering.post(f"{OURS}{poll['id']}/answers/", {"values": {"mci_red": 0, "q1": True}})
    assert stored.json()["values"] == dict.fromkeys(CASUALTIES) | {"mci_red": 0, "q1": True}
    assert status(hospital) == {"mci_red": 0}
    assert asking.post(f"{POLLS}{poll['id']}/chase/").status_code == 201
    results = asking.get(f"{POLLS}{poll['id']}/").json()
    assert (results["asked"], results["answered"]) == (2, 1)
    assert [each["sum"] for each in results["totals"][:2]] == [0, None]
    assert results["totals"][4]["counts"] == {"Yes": 1, "No": 0}
    assert [(each["answer"], each["chases"]) for each in results["facilities"]] == [
        *((stored.json(), 0), (None, 1))
    ]
    assert asking.post(f"{POLLS}{poll['id']}/close/").json()["open"] is False


def test_a_repeated_key_asks_and_answers_once(coordinator, nurse):
    api, key = api_as(coordinator), {"headers": {"Idempotency-Key": "one"}}
    first, again = (api.post(POLLS, {"kind": "beds"}, **key).json() for _ in range(2))
    assert (first, len(told(nurse))) == (again, 1)
    api = api_as(nurse)
    for _ in range(2):
        api.post(f"{OURS}{first['id']}/answers/", {"values": {"beds_burn": 1}}, **key)
    assert PollAnswer.objects.count() == 1


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"minutes": 5, "due_at": "2027-01-12T11:00:00-05:00"}, "due_at"),
        ({"due_at": "2027-01-12T10:00:00-05:00"}, "due_at"),
        ({"facilities": ["9001"]}, "facilities"),
        ({"questions": [{"label": "A", "type": "choice"}]}, "questions"),
        ({"hospitals": ["0042"]}, "hospitals"),
    ],
)
def test_a_bad_poll_is_refused_on_its_field(coordinator, hospital, far_away, wrong, field):
    refusal = api_as(coordinator).post(POLLS, {"kind": "mci"} | wrong)
    assert (refusal.status_code, list(refusal.json()), Poll.objects.count()) == (400, [field], 0)


def test_errors_within_a_body_name_the_question(region, hospital, coordinator):
    api = api_as(coordinator)
    refusal = api.post(POLLS, {"kind": "custom", "questions": [OWN[0], {"type": "text"}]})
    assert refusal.json() == {"questions": {"1": ["label: This field is required."]}}
    refusal = api.post(f"{OURS}{ask(region).pk}/answers/", {"values": {"mci_red": -1, "red": 1}})
    assert refusal.json() == {
        "values": {
            "mci_red": ["A count cannot be negative."],
            "red": ["This poll does not ask that."],
        }
    }


def test_lists_set_drills_and_closed_polls_apart(region, hospital, coordinator):
    closed, running, drill = close(ask(region)).pk, ask(region).pk, ask(region, drill=True).pk
    api = api_as(coordinator)
    assert (ids(api, POLLS), ids(api, OURS)) == ([running, closed], [running])
    for address in POLLS, OURS:
        assert ids(api, address, open="true") == [running]
        assert ids(api, address, open="false") == [closed]
        assert ids(api, address, drill="true") == [drill]


def test_an_export_has_every_hospital_and_no_zero_for_silence(
    region, hospital, next_door, coordinator
):
    poll = ask(region, questions=[{"label": "=Needs", "type": "text"}], drill=True)
    answer(poll, hospital, {"mci_red": 9})
    answer(poll, hospital, {"mci_red": 0, "q1": "=1+1"})
    address = f"{POLLS}{poll.pk}/answers"
    ours, silent = rows_of(coordinator, f"{address}.csv")
    expected = {"code": "0042", "state": "on time", "mci_red": "0", "mci_green": "", "drill": "yes"}
    assert (part(ours, expected), ours["q1: =Needs"]) == (expected, "'=1+1")
    assert (silent["state"], silent["mci_red"]) == ("not answered", "")

    book = workbook_of(fetch(coordinator, f"{address}.xlsx"))
    assert all(sheet["A1"].value.startswith("DRILL") for sheet in book)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert list(book["Totals"].values)[4:6] == [
        *(("Red (immediate)", None, 0, 1, 2), ("Yellow (delayed)", None, None, 0, 2))
    ]
    assert [row[3] for row in book["Every answer"].values][-2:] == [9, 0]


def test_the_api_and_the_export_flag_a_hospital_that_has_since_closed(
    region, hospital, next_door, coordinator, clock
):
    poll, api = ask(region), api_as(coordinator)
    answer(poll, hospital)
    answer(poll, next_door)
    declare(hospital)
    address = f"{POLLS}{poll.pk}/"

    def flags():
        return [each["turning_away"] for each in api.get(address).json()["facilities"]]

    assert flags() == ["closed", None]
    rows = rows_of(coordinator, f"{address}answers.csv")
    assert [row["turning_away"] for row in rows] == ["closed", ""]
    totals = workbook_of(fetch(coordinator, f"{address}answers.xlsx"))["Totals"]
    assert any("1 hospital now closed or on diversion" in str(row[0]) for row in totals.values)
    clock(poll.closes_at)
    assert flags() == [None, None]
