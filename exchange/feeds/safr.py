"""Bed counts as an HL7 FHIR R4 US SAFR 1.0.0 bundle."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from django.conf import settings

from exchange.feeds.capacity import SafrCount
from facilities.models import Facility

Json = dict[str, Any]

EXAMPLE_MEASURE = "http://hl7.org/fhir/us/safr/Measure/BedCapacityMeasureExample|1.0.0"
_SAFR = "http://hl7.org/fhir/us/safr/StructureDefinition/us-safr-"
_DEQM = "http://hl7.org/fhir/us/davinci-deqm/StructureDefinition/"
_UNKNOWN = {
    "url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason",
    "valueCode": "unknown",
}


def safr_bundle(facility: Facility, counts: Sequence[SafrCount], now: datetime) -> Json:
    # The same figures keep the same ids, so that a receiver can tell a repeat.
    own = uuid5(NAMESPACE_URL, f"{settings.SURGEBOARD_URL}{facility.get_absolute_url()}")
    organization, location = uuid5(own, "Organization"), uuid5(own, "Location")
    groups = [_group(count, facility) for count in counts]
    report = _report(facility, counts, organization, location) | {"group": groups}
    resources = {
        organization: _organization(facility),
        location: _location(facility, organization),
        uuid5(own, repr(report)): report,
    }
    return {
        "resourceType": "Bundle",
        **_profile_meta(facility, "measurereport-bundle"),
        "type": "collection",
        "timestamp": _time(now, facility),
        "entry": [
            {"fullUrl": key.urn, "resource": resource | {"id": str(key)}}
            for key, resource in resources.items()
        ],
    }


def _profile_meta(facility: Facility, profile: str) -> Json:
    """Return the `meta` element that declares a SAFR profile.

    The guide's profiles need an NHSN ID, so it is empty for a facility without one.
    """
    return {"meta": {"profile": [_SAFR + profile]}} if facility.nhsn_id else {}


def _organization(facility: Facility) -> Json:
    value = (
        {"value": facility.nhsn_id} if facility.nhsn_id else {"_value": {"extension": [_UNKNOWN]}}
    )
    phone = [{"system": "phone", "value": facility.phone, "use": "work"}]
    address = _address(facility)
    return {
        "resourceType": "Organization",
        **_profile_meta(facility, "submitting-organization"),
        "identifier": [{"system": "https://www.cdc.gov/nhsn/OrgID", **value}],
        "active": facility.active,
        "type": [_concept("organization-type", "prov")],
        "name": facility.name,
        **_without_empty(telecom=facility.phone and phone, address=address and [address]),
    }


def _location(facility: Facility, organization: UUID) -> Json:
    system = f"{settings.SURGEBOARD_URL}/api/v1/facilities/"
    return {
        "resourceType": "Location",
        "identifier": [{"system": system, "value": facility.code}],
        "status": "active" if facility.active else "inactive",
        "name": facility.name,
        "mode": "instance",
        "type": [_concept("v3-RoleCode", "HOSP")],
        **_without_empty(address=_address(facility)),
        "managingOrganization": {"reference": organization.urn},
    }


def _address(facility: Facility) -> Json:
    line = facility.address and [facility.address]
    return _without_empty(
        line=line, city=facility.city, state=facility.state, postalCode=facility.zip
    )


def _report(
    facility: Facility, counts: Sequence[SafrCount], organization: UUID, location: UUID
) -> Json:
    observed = [moment for count in counts for moment in count.observed]
    start, end = _time(min(observed), facility), _time(max(observed), facility)
    scoring = _concept("measure-scoring", "continuous-variable")
    return {
        "resourceType": "MeasureReport",
        "meta": {"profile": [f"{_DEQM}indv-measurereport-deqm"]},
        "extension": [
            {"url": f"{_DEQM}extension-measureScoring", "valueCodeableConcept": scoring},
            {
                "url": f"{_DEQM}extension-dataLocation",
                "valueReference": {"reference": location.urn},
            },
        ],
        "status": "complete",
        "type": "individual",
        "measure": settings.SAFR_MEASURE_URL or EXAMPLE_MEASURE,
        "subject": {"reference": location.urn, "display": facility.name},
        "date": end,
        "reporter": {"reference": organization.urn, "display": facility.name},
        "period": {"start": start, "end": end},
        "improvementNotation": _concept("measure-improvement-notation", "increase"),
    }


def _group(count: SafrCount, facility: Facility) -> Json:
    as_of = _time(min(count.observed), facility)
    population = {
        "id": f"{count.element}-initial-population",
        "code": _concept("measure-population", "initial-population"),
        "count": count.value,
    }
    return {
        "id": f"{count.element}-bed-capacity-group",
        "extension": [{"url": f"{_DEQM}extension-calculatedDate", "valueDateTime": as_of}],
        "code": {"coding": [{"system": "http://loinc.org", "code": count.loinc}]},
        "population": [population],
    }


def _concept(system: str, code: str) -> Json:
    return {"coding": [{"system": f"http://terminology.hl7.org/CodeSystem/{system}", "code": code}]}


def _without_empty(**values: object) -> Json:
    """Return the values that are not empty, since FHIR forbids an empty string, list or object."""
    return {name: value for name, value in values.items() if value}


def _time(moment: datetime, facility: Facility) -> str:
    return moment.astimezone(facility.zone).isoformat(timespec="seconds")
