import io

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from jsonschema import Draft7Validator

from regional.rollups.services import roll_up_changes
from tests.cast import api_as


@pytest.fixture
def schema(db):
    return Client().get("/api/v1/schema/", headers={"Accept": "application/json"}).json()


def exact(node):
    """OpenAPI as JSON Schema, in which a field that is not described is an error."""
    if isinstance(node, list):
        return [exact(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: exact(value) for key, value in node.items()}
    if "properties" in node:
        node.setdefault("additionalProperties", False)
    return {"anyOf": [{"type": "null"}, node]} if node.pop("nullable", False) else node


def test_the_schema_is_valid_and_complete():
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())


def test_every_answer_has_the_fields_that_the_schema_gives(schema, records, next_door, coordinator):
    roll_up_changes(now=timezone.now())
    api = api_as(coordinator)
    readable = {path: ways["get"] for path, ways in schema["paths"].items() if "get" in ways}
    assert len(readable) >= 9
    for path, operation in readable.items():
        content = operation["responses"]["200"]["content"]
        if "application/json" not in content:
            continue
        described = content["application/json"]["schema"]
        answer = api.get(path.format(code="0042", slug="harbor", id=records["polls"].pk)).json()
        assert answer.get("results", True), path
        Draft7Validator(exact(described | {"components": schema["components"]})).validate(answer)
