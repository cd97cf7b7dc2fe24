import re

from facilities.models import JournalEntry
from tests.cast import QUIET, api_as
from tests.surgeboard.routes import filled, patterns

ROUTES = {route for route in patterns() if route.startswith("/api/")}
ROUTES -= {"/api/v1/schema/", "/api/v1/docs/"}


def test_every_route_refuses_an_unknown_parameter(records, administrator):
    api = api_as(administrator)
    for route in ROUTES:
        for send in (api.get, api.post, api.patch):
            answer = send(f"{filled(route, records)}?perod=pm")
            if answer.status_code != 405:
                assert (answer.status_code, list(answer.json())) == (400, ["perod"]), route


def test_every_documented_parameter_is_known(records, administrator):
    api = api_as(administrator)
    paths = api.get("/api/v1/schema/", HTTP_ACCEPT="application/json").json()["paths"]
    for path, operations in paths.items():
        route = filled(re.sub(r"{(\w+)}", r"<str:\1>", path), records)
        for parameter in operations.get("get", {}).get("parameters", []):
            if parameter["in"] == "query":
                answer = api.get(route, {parameter["name"]: ""})
                assert b"Unknown parameter" not in answer.getvalue(), (path, parameter["name"])


def test_a_post_with_a_filter_stores_nothing(nurse):
    api = api_as(nurse)
    written = JournalEntry.objects.count()
    route = "/api/v1/facilities/0042/worksheets/?date=2027-01-11"
    answer = api.post(route, {"period": "am", **QUIET._asdict()})
    assert answer.json() == {"date": ["Unknown parameter. This request takes none."]}
    assert JournalEntry.objects.count() == written
