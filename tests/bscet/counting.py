"""Short ways to plan a few units and count them."""

from django.utils import timezone

from bscet.queries import house_of, units_of
from bscet.services.census import CensusEntry, record_census, record_holds
from bscet.services.plan import editing_plan
from facilities.access import Actor

BEDS = "/hospitals/0042/beds/"
API = "/api/v1/facilities/0042/"
GRID = BEDS + "census/house/"


def as_server(facility):
    return {"actor": Actor.operator(), "facility": facility, "now": timezone.now()}


def plan_units(facility, *names, baseline=14, additional=0, tier=1, bed_type="medsurg"):
    beds = {"baseline": baseline, "additional": additional}
    service = {"name": f"{bed_type} {tier}", "tier": tier, "bed_type": bed_type}
    with editing_plan(**as_server(facility)) as plan:
        saved = plan.service_named(service["name"]) or plan.save_service(None, service)[0]
        return [plan.save_unit(None, {"name": n, "service_id": saved.pk, **beds})[0] for n in names]


def count(facility, name, occupied, **more):
    counted = CensusEntry(name, {"occupied": occupied, **more})
    return record_census(counted=counted, **as_server(facility))


def holds(facility, **values):
    return record_holds(values=values, **as_server(facility))


def state(facility, name):
    return next(unit for unit in house_of(facility, timezone.now()).units if unit.name == name)


def page_of(facility, name):
    return f"{BEDS}census/units/{units_of(facility).get(name=name).pk}/"


def post(api, route, **body):
    return api.post(f"{API}{route}/", body, format="json")


def offered(api):
    return api.get(API + "status/").json()["beds"]


def cells(row, **values):
    """The fields of one row of a grid, given its record or its id."""
    return {f"{getattr(row, 'pk', row)}-{key}": value for key, value in values.items()}
