"""Every list and object in a request is bounded before any of its values is validated."""

import re
import tracemalloc
from urllib.parse import urlencode

import orjson
import pytest
from django import forms
from django.urls import get_resolver
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers
from rest_framework.views import APIView

from bscet.models import Unit
from bscet.rules.units import MOST_UNITS
from facilities.web import request_limits
from facilities.web.api.fields import StrictSerializer, check_lengths
from facilities.web.forms.choices import ManyChoicesField
from incidents.polls.serializers import MOST_NAMED
from tests.bscet.example import load_example
from tests.cast import api_as, pages_as
from tests.reading import fields_of, text_of

STATUS = "/api/v1/facilities/0042/status-reports/"
FORM = "application/x-www-form-urlencoded"
WRITES = {"post", "put", "patch"}


@pytest.fixture(scope="module")
def described():
    return SchemaGenerator().get_schema(public=True)


@pytest.fixture
def send(records, administrator):
    client, places = api_as(administrator), {"code": "0042", "slug": "harbor"}

    def send(method, path, body=b"", query=""):
        address = path.format(**places, id=records["polls"].pk)
        data = body if isinstance(body, bytes) else orjson.dumps(body)
        return client.generic(method, address, data, "application/json", QUERY_STRING=query)

    return send


@pytest.fixture
def validated(monkeypatch):
    """Each value that a serializer's field begins to validate."""
    seen, begin = [], serializers.Field.validate_empty_values

    def record(field, data):
        seen.append(data)
        return begin(field, data)

    monkeypatch.setattr(serializers.Field, "validate_empty_values", record)
    return seen


def operations(described, methods=WRITES):
    found = described["paths"].items()
    return [(method, path) for path, ways in found for method in ways if method in methods]


def containers(described, schema, wrap=lambda value: value):
    """Each list and object in a schema, with a function that puts a value in its place."""
    for part in [*schema.get("allOf", ()), *schema.get("oneOf", ())]:
        yield from containers(described, part, wrap)
    if "$ref" in schema:
        named = described["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        yield from containers(described, named, wrap)
    elif schema.get("type") == "array":
        yield schema, wrap
        yield from containers(described, schema["items"], lambda value: wrap([value]))
    elif schema.get("type") == "object":
        yield schema, wrap
        for name, each in schema.get("properties", {}).items():
            yield from containers(described, each, lambda value, name=name: wrap({name: value}))


def bodies(described, kind):
    for method, path in operations(described):
        content = described["paths"][path][method].get("requestBody", {}).get("content", {})
        for each in content.values():
            for schema, wrap in containers(described, each["schema"]):
                if schema["type"] == kind:
                    yield method, path, schema, wrap


def views(patterns):
    for each in patterns:
        yield from views(each.url_patterns) if hasattr(each, "url_patterns") else [each.callback]


def test_the_schema_that_these_tests_walk_has_every_route_that_takes_a_body(described):
    classes = [getattr(view, "cls", object) for view in views(get_resolver().url_patterns)]
    routed = [m for c in classes if issubclass(c, APIView) for m in WRITES if hasattr(c, m)]
    assert len(routed) == len(operations(described)) > 20


def test_every_route_refuses_too_many_values_unparsed(described, send, monkeypatch):
    body = orjson.dumps({"any": ["x"] * request_limits.MOST_VALUES})
    monkeypatch.setattr(orjson, "loads", lambda text: pytest.fail("It was parsed."))
    for method, path in operations(described):
        answer = send(method, path, body)
        assert answer.status_code == 400, path
        assert answer.json() == {"detail": "The body holds more than 25,000 values."}


def test_every_list_states_its_limit_and_is_measured_first(described, send, validated):
    tried = 0
    for method, path, schema, wrap in bodies(described, "array"):
        assert "maxItems" in schema, f"A list of {path} has no max_length: {wrap([])}"
        answer = send(method, path, wrap([None] * (schema["maxItems"] + 1)))
        [name] = wrap([])
        said = f"Ensure this field has no more than {schema['maxItems']} elements."
        assert (answer.status_code, answer.json(), validated) == (400, {name: [said]}, [])
        tried += 1
    assert tried >= 7


def test_a_list_of_wrong_items_is_given_up_early(described, send, validated):
    for method, path, schema, wrap in bodies(described, "array"):
        validated.clear()
        assert send(method, path, wrap([None] * schema["maxItems"])).status_code == 400
        assert validated.count(None) <= request_limits.MOST_ERRORS + 1, f"{path}: use LongListField"


def test_every_object_is_measured_first_and_has_room_for_its_fields(described, send, validated):
    crowded = dict.fromkeys(map(str, range(request_limits.MOST_KEYS + 1)))
    for method, path, schema, wrap in bodies(described, "object"):
        assert len(schema.get("properties", ())) <= request_limits.MOST_KEYS
        answer = send(method, path, wrap(crowded))
        said = {"detail": "An object may have at most 100 fields."}
        assert (answer.status_code, answer.json(), validated) == (400, said, []), path


def test_every_route_refuses_too_many_parameters(described, send):
    query = "&".join(["specialty=x"] * (request_limits.MOST_PARAMETERS + 1))
    for method, path in operations(described, WRITES | {"get", "delete"}):
        answer = send(method, path, query=query)
        assert answer.json() == {"detail": "An address may have at most 1,000 parameters."}, path


@pytest.mark.parametrize(
    "field",
    [
        serializers.ListField(),
        serializers.JSONField(),
        serializers.MultipleChoiceField(choices=["x"]),
        StrictSerializer(many=True),
    ],
)
def test_a_list_that_states_no_limit_gets_one(field):
    body = type("Body", (StrictSerializer,), {"things": field})()
    check_lengths(body, {"things": ["x"] * 100})
    with pytest.raises(serializers.ValidationError, match="no more than 100 elements"):
        check_lengths(body, {"things": ["x"] * 101})


@pytest.mark.parametrize("item", [b'"x"', b"0", b"[]", b"{}", b'"\\""'])
def test_counting_a_huge_list_builds_nothing(item):
    body = b'{"still_correct":[' + b",".join([item] * 600_000) + b"]}"
    tracemalloc.start()
    try:
        with pytest.raises(request_limits.OutOfBoundsError):
            request_limits.check_json_text(body)
        assert tracemalloc.get_traced_memory()[1] < len(body) / 10
    finally:
        tracemalloc.stop()


def test_punctuation_in_a_text_is_not_counted_and_its_error_names_the_field(nurse):
    answer = api_as(nurse).post(STATUS, {"facility_comment": '[{"\\,' * request_limits.MOST_VALUES})
    assert "no more than 500 characters" in answer.json()["facility_comment"][0]


def test_errors_are_capped_and_say_so(send):
    polls = "/api/v1/regions/{slug}/polls/"
    errors = send("post", polls, {"kind": "mci", "facilities": [None] * MOST_NAMED}).json()
    assert list(errors["facilities"]) == [str(at) for at in range(100)]
    assert errors["detail"] == "Only the first 100 errors are listed."
    unknown = send("get", polls, query="&".join(f"p{n}=1" for n in range(1000))).json()
    assert len(unknown) == 101


def test_an_error_quotes_only_a_little_of_what_was_sent(nurse):
    answer = api_as(nurse).post(STATUS, {"staffing": "x" * 500_000, "y" * 500_000: 1})
    assert len(answer.content) < 3 * request_limits.LONGEST_ERROR
    assert answer.json()["staffing"][0].endswith('x" is not a valid choice.')


def test_a_poll_may_name_as_many_hospitals_as_it_says(coordinator, hospital):
    codes = [hospital.code] * MOST_NAMED
    asked = api_as(coordinator).post(
        "/api/v1/regions/harbor/polls/", {"kind": "mci", "facilities": codes}
    )
    assert (asked.status_code, asked.json()["asked"]) == (201, 1)


def test_a_form_of_too_many_fields_or_lines_is_refused_before_its_view(
    supervisor, django_assert_max_num_queries
):
    pages, page = pages_as(supervisor), "/hospitals/0042/surge/plan/contacts/"
    for sent, said in (
        ({"own_contacts": ["x"] * 10_001}, "at most 10,000 fields"),
        *(({"own_contacts": f"x{end}" * 25_001}, "at most 25,000 lines") for end in "\n,\u2028"),
    ):
        with django_assert_max_num_queries(1):  # the session, for the rate limit
            answer = pages.post(page, urlencode(sent, doseq=True), FORM)
        assert answer.status_code == 400
        assert re.search(f"{said}.*Nothing was saved", text_of(answer))


def test_a_form_has_room_for_every_hospital_that_a_poll_may_name(rf):
    codes = "\r\n".join(f"{number:064}" for number in range(MOST_NAMED))
    request = rf.post("/", urlencode({"facilities": codes}), FORM)
    request_limits.check_form(request)
    assert len(request.POST["facilities"].splitlines()) == MOST_NAMED


@pytest.mark.parametrize(
    ("grid", "column"), [("census/house/", "-occupied"), ("plan/units/", "-baseline")]
)
def test_the_largest_bed_plan_and_its_census_are_within_bounds(hospital, supervisor, grid, column):
    service = load_example(hospital)["2L"].service
    more = range(MOST_UNITS - hospital.units.count())
    Unit.objects.bulk_create(
        Unit(facility=hospital, service=service, name=f"U{n}", baseline=9, is_open=True)
        for n in more
    )
    pages, address = pages_as(supervisor), f"/hospitals/0042/beds/{grid}"
    sent = fields_of(pages.get(address))
    last = [name for name in sent if name.endswith(column)][-30]

    answer = pages.post(address, urlencode(sent | {last: "8"}, doseq=True), FORM)

    assert (len(sent) > 2000, answer.status_code) == (True, 302)


def test_thousands_of_choices_are_each_read_once():
    read = []

    class Key(int):
        def __str__(self):
            read.append(self)
            return int.__repr__(self)

    field = ManyChoicesField(choices=[(Key(number), "") for number in range(500)])
    ticked = [str(number) for number in range(500)]
    assert (field.clean(ticked), len(read)) == (ticked, 500)
    with pytest.raises(forms.ValidationError, match="500 is not one of"):
        field.clean(["500"])
