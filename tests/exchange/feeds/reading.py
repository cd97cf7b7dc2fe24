"""Fetching a feed, which checks it against its standard."""

import json
from functools import cache

from fhir.resources.R4B.bundle import Bundle
from fhirpathpy import evaluate
from fhirpathpy.models import models
from lxml import etree

from tests.cast import shared_file

F = "/api/v1/facilities/0042/"
TRAFFIC = {"open": "Normal", "special": "Advisory", "full": "Closed", "closed": "Closed"}


@cache
def have_schema():
    return etree.XMLSchema(file=str(shared_file("standards/edxl-have-1.0/have.xsd")))


def have(api, place=F):
    answer = api.get(place + "have.xml")
    assert answer.status_code == 200
    root = etree.fromstring(answer.content)
    have_schema().assertValid(root)
    return root


def texts(element, path):
    return [each.text for each in element.iterfind(".//{*}" + path.replace("/", "/{*}"))]


def code_of(entry):
    return entry.xpath("string(.//@*[local-name()='OrganisationID'])")


@cache
def invariants():
    """The key, element and expression of each, from the bundle's profile and the report's."""
    folder = shared_file("standards/us-safr")
    profile = json.loads(
        (folder / "StructureDefinition-us-safr-measurereport-bundle.json").read_text()
    )
    found = [
        (rule["key"], element["path"], rule["expression"])
        for element in profile["differential"]["element"]
        for rule in element.get("constraint", ())
    ]
    deqm = etree.parse(folder / "StructureDefinition-indv-measurereport-deqm.xml")
    for rule in deqm.iterfind(".//{*}constraint"):
        key, expression = (rule.find("{*}" + name).get("value") for name in ("key", "expression"))
        found.append((key, rule.getparent().get("id"), expression))
    return found


def broken(bundle):
    """The keys of the invariants that do not hold."""
    found = set()
    for key, path, expression in invariants():
        root = bundle if path == "Bundle" else resource(bundle, "MeasureReport")
        asked = expression if "." not in path else f"{path}.select({expression})"
        results = evaluate(root, asked, {"resource": root}, models["r4"])
        if not all(results) or not (results or "stratifier" in path):
            found.add(key)
    return found


def resource(bundle, kind):
    [found] = [e["resource"] for e in bundle["entry"] if e["resource"]["resourceType"] == kind]
    return found


def safr(api, place=F):
    answer = api.get(place + "safr.json")
    assert answer.status_code == 200
    Bundle.model_validate_json(answer.content)
    return answer.json()


def assert_feeds_conform(api, slug):
    """Check both feeds of every hospital in a region, and return how many have a bundle."""
    region = f"/api/v1/regions/{slug}/"
    statuses = {each["code"]: each for each in api.get(region + "status/").json()["facilities"]}
    entries = {code_of(entry): entry for entry in have(api, region)}
    assert entries.keys() == statuses.keys()
    bundles = 0
    for code, status in statuses.items():
        place = f"/api/v1/facilities/{code}/"
        for entry in entries[code], have(api, place):
            assert texts(entry, "OrganisationName/NameElement") == [status["name"]]
            assert texts(entry, "EMSTrafficStatus") == [TRAFFIC[s] for s in [status["ems"]] if s]
            assert ("Expired" in str(texts(entry, "EMSTrafficReason"))) == status["ems_expired"]
        if api.get(place + "safr.json").status_code != 409:
            assert not broken(safr(api, place))
            bundles += 1
    return bundles
