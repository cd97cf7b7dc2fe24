"""The source's example hospital, entered through the services."""

from django.utils import timezone

from bscet.queries import units_of
from bscet.services.census import CensusEntry, record_censuses
from bscet.services.plan import RATIOS, UNIT_FIELDS, editing_plan
from facilities.access import Actor
from tests.cast import cases


def load_example(facility, counted=True):
    """Returns its units by name."""
    server = {"actor": Actor.operator(), "facility": facility, "now": timezone.now()}
    with editing_plan(**server) as plan:
        for row in cases("bscet-units.csv"):
            service = {
                "name": row["service"],
                "bed_type": row["bed_type"],
                "monitored": row["monitored"] == "yes",
                **{name: int(row[name]) for name in ("tier", *RATIOS)},
            }
            service_id = plan.save_service(plan.service_named(row["service"]), service)[0].pk
            beds = {name: int(row[name]) for name in UNIT_FIELDS}
            plan.save_unit(None, {"name": row["name"], "service_id": service_id, **beds})
    if counted:
        counts = [
            CensusEntry(row.pop("unit"), {name: int(count) for name, count in row.items()})
            for row in cases("bscet-census.csv")
        ]
        record_censuses(counts=counts, **server)
    return {unit.name: unit for unit in units_of(facility)}
