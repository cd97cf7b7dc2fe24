"""A body that each route accepts. Generated ones alone would seldom get past its rules."""

from tests.cast import QUIET

F = "/api/v1/facilities/{code}/"
POLLS = "/api/v1/regions/{slug}/polls/"
ACCEPTED = {
    POLLS: {"kind": "beds"},
    POLLS + "{id}/chase/": {},
    POLLS + "{id}/close/": {},
    F + "polls/{id}/answers/": {"values": {"q1": 6}},
    "/api/v1/regions/": {"name": "Uplands", "parent": "empire"},
    "/api/v1/facilities/": {"code": "0044", "name": "Lakeside", "region": "harbor"},
    F: {"phone": "555-0100"},
    F + "activations/": {"level": 1, "reason": "Fewer are coming"},
    F + "census/": {"unit": "2L", "occupied": 30},
    F + "delays/": {"triage": 20},
    F + "ed-impact/": dict.fromkeys(
        ("ed_beds", "boarders", "waiting", "critical", "ambulances_waiting"), 2
    ),
    F + "holds/": {"ed_holds": 2},
    F + "internal-disasters/": {"cause": "Fire"},
    F + "internal-disasters/end/": {},
    F + "services/": {"name": "Step-down", "tier": 1, "bed_type": "medsurg"},
    F + "specialties/": {"specialty": "ct_scanner", "status": "closed"},
    F + "status-reports/": {"diversion": "special", "diversion_services": ["CT"]},
    F + "units/": {"name": "9 West", "tier": 1, "bed_type": "medsurg", "baseline": 10},
    F + "units/close/": {"unit": "2L"},
    F + "units/open/": {"unit": "PACU", "occupied": 1},
    F + "worksheets/": {"period": "extra", **QUIET._asdict()},
}

# What a database, a calendar or an encoder is likeliest to choke on.
AWKWARD_TEXT = ["a\x00b", "\ud800", "ß" * 60, "²", "9" * 5000]
AWKWARD_NUMBERS = [-1, 0, 32767, 99_999, 2**31, 2**63, 10**30, 1e308, "NaN", "Infinity"]
AWKWARD_BY_FORMAT = {
    "date": ["0001-01-01", "9999-12-31"],
    "date-time": [
        *("0001-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "1800-01-01T00:00:00Z"),
        *("9999-12-31T23:59:59Z", "9999-12-31T23:59:59-12:00"),
    ],
}


def awkward(field):
    """Values to try in a field, given its schema."""
    if field.get("type") == "array":
        return [[value] for value in [*awkward(field["items"]), None, []]]
    if field.get("type") in ("integer", "number"):
        return AWKWARD_NUMBERS
    return AWKWARD_BY_FORMAT.get(field.get("format"), AWKWARD_TEXT)
