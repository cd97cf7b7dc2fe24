"""Schemathesis calls every route in process, and checks each answer against the schema.

For a longer search, set SCHEMA_EXAMPLES to the number of requests of each kind for each route.
"""

import json
import os
import re
from contextlib import contextmanager

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode, checks

from edimpact.services.disasters import declare_disaster
from facilities.access import Actor
from facilities.services.tokens import issue_token
from incidents.polls.models import PolledHospital
from regional.rollups.services import roll_up_changes
from tests.api.bodies import ACCEPTED, POLLS, F, awkward
from tests.bscet.counting import as_server, count

pytestmark = pytest.mark.process

EXAMPLES = int(os.environ.get("SCHEMA_EXAMPLES", "2"))
THOROUGH = "SCHEMA_EXAMPLES" in os.environ
CALLS_OUT = re.compile("webhook")  # generated text must never become an address to connect to
PLACES = {"code": "0042", "slug": "harbor"}
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
FIRST = {
    POLLS + "{id}/chase/": lambda at: PolledHospital.objects.update(answer=None),
    F + "internal-disasters/end/": lambda at: declare_disaster(cause="Fire", **as_server(at)),
    F + "units/close/": lambda at: count(at, "2L", 0),
}
READ_BACK = [F + "status/", F + "have.xml", F + "safr.json"]


@contextmanager
def undone():
    """Nothing commits, so no task is queued and every request meets the same data."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def token_of(person):
    token = issue_token(actor=Actor.operator(), person=person, name="T", now=timezone.now())
    return {"Authorization": f"Bearer {token}"}


class Api:
    def __init__(self, person):
        self.described = json.loads(json.dumps(SchemaGenerator().get_schema(public=True)))
        self.schema = schemathesis.openapi.from_dict(self.described)
        self.schema.app = WSGIHandler()
        # Schemathesis asks for gzip by default, but its WSGI transport does not decompress.
        self.headers = token_of(person) | {"Host": "testserver", "Accept-Encoding": "identity"}

    def operations(self, hospital):
        for path, ways in self.described["paths"].items():
            for method in ways if not CALLS_OUT.search(path) else ():
                with undone():
                    FIRST.get(path, lambda at: None)(hospital)
                    yield self.schema[path][method]

    def check(self, case, **headers):
        """Returns the status. A thorough search also reads back what a request stored."""
        with undone():
            status = self._send(case, headers)
            if THOROUGH and status == 201 and case.path.startswith(F):
                for path in {case.path, *READ_BACK}:
                    if "get" in self.described["paths"][path]:
                        self._send(plain(self.schema[path]["get"]), {})
        return status

    def _send(self, case, headers):
        answer = case.call(headers=self.headers | headers)
        case.validate_response(answer, checks=CHECKS)
        return answer.status_code

    def fields(self, operation):
        body = operation.definition.raw.get("requestBody")
        if not body:
            return {}
        name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        return self.described["components"]["schemas"][name]["properties"]


def places(operation):
    return {name: PLACES[name] for name in re.findall(r"{(\w+)}", operation.path)}


def plain(operation, query=None, /, **fields):
    """A request that succeeds, but for what is changed here."""
    given = {"path_parameters": places(operation), "query": query}
    if operation.method.lower() != "get":
        given |= {"body": ACCEPTED[operation.path] | fields, "media_type": "application/json"}
    return operation.Case(**given)


@pytest.fixture
def api(records, administrator, monkeypatch):
    monkeypatch.setitem(PLACES, "id", records["polls"].pk)
    roll_up_changes(now=timezone.now())
    # As Django's own client does: these would close the connection that holds the test's data.
    for signal in request_started, request_finished:
        signal.disconnect(close_old_connections)
    yield Api(administrator)
    for signal in request_started, request_finished:
        signal.connect(close_old_connections)


def test_successes_and_refusals_are_as_described(api, hospital):
    for operation in api.operations(hospital):
        assert api.check(plain(operation)) in (200, 201), operation.label
        assert api.check(plain(operation), Authorization="Bearer 0") == 401
        assert api.check(plain(operation, {"unknown": "1"})) == 400
        if unknown := dict.fromkeys(places(operation), "nowhere"):
            assert api.check(operation.Case(path_parameters=unknown)) == 404


@pytest.mark.parametrize("who", ["dispatcher", "nurse"])
def test_a_lesser_role_gets_answers_as_described(api, hospital, who, request):
    """Names and details are withheld from some, and the schema must allow for that."""
    lesser = token_of(request.getfixturevalue(who))
    answered = {api.check(plain(each), **lesser) for each in api.operations(hospital)}
    assert {200, 403} <= answered
    assert (201 in answered) == (who == "nurse")


def test_an_unchanged_answer_is_as_described(api, hospital):
    tagged = 0
    for operation in api.operations(hospital):
        if "304" in operation.definition.raw["responses"]:
            [tag] = plain(operation).call(headers=api.headers).headers["etag"]
            assert api.check(plain(operation), **{"If-None-Match": tag}) == 304
            tagged += 1
    assert tagged >= 4


def test_awkward_values_get_an_answer_as_described(api, hospital):
    tried = set()

    def values(scope, field):
        """The quick form tries one of each set of like fields."""
        kind = repr((scope, field | {"description": ""}))
        found = awkward(field) if THOROUGH or kind not in tried else ()
        tried.add(kind)
        return found

    for operation in api.operations(hospital):
        for name, field in api.fields(operation).items():
            for value in values(operation.path, field):
                api.check(plain(operation, **{name: value}))
        for parameter in operation.definition.raw.get("parameters", ()):
            name, in_query = parameter["name"], parameter["in"] == "query"
            for value in values(name, parameter["schema"]) if in_query else ():
                api.check(plain(operation, {name: str(value).encode(errors="surrogatepass")}))


@pytest.mark.parametrize("mode", GenerationMode)
def test_generated_requests_get_an_answer_as_described(api, hospital, mode):
    for operation in api.operations(hospital):
        search(api, operation, mode)


def search(api, operation, mode):
    if mode.is_negative and not (operation.query or operation.body):
        return

    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=HealthCheck)
    @given(operation.as_strategy(mode, path_parameters=places(operation)), st.data())
    def check(case, data):
        api.check(case)
        if isinstance(case.body, dict) and case.body:
            names = data.draw(st.sets(st.sampled_from(sorted(case.body)), min_size=1, max_size=3))
            api.check(plain(operation, **{name: case.body[name] for name in names}))

    check()
