"""Adding the invented places and people."""

import math
from collections.abc import Iterator
from datetime import datetime
from itertools import count

from django.contrib.auth.hashers import make_password

from facilities.access import Actor
from facilities.models import Facility, Person, Place, Region
from facilities.roles import BED_MANAGER, REPORTER, ROLES, SUPERVISOR, Role
from facilities.services.people import add_with_role
from facilities.services.regions import add_region
from facilities.services.registry import save_facility
from surgeboard.demo.hospitals import (
    DISTRICTS,
    HOME,
    REGION_NAME,
    REGION_SLUG,
    TIME_ZONE,
    District,
    Hospital,
)
from surgeboard.demo.logins import LOGINS, PASSWORD

GIVEN_NAMES = (
    "Ada Bram Carmen Dev Elena Femi Grace Hana Idris June Kofi Lucia Mei Noor Omar Priya Quinn"
)
FAMILY_NAMES = (
    "Ashwillow Birchmere Cloverby Dunlark Elderfen Foxhollow Gorsefield Hazelmoor Ivywick "
    "Juniperry Kestrelby Lindenmere Mossbarrow"
)
STREETS = ("Example Avenue", "Sample Street", "Fable Road", "Make-Believe Lane", "Pretend Parkway")
OFF_THE_MAP = "0405"  # has no coordinates, so that the map has one to list beside it
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # spaces points evenly around a center


def add_places(now: datetime) -> Region:
    actor, numbers = Actor.system(), count(1)
    top = add_region(
        actor=actor, name=REGION_NAME, slug=REGION_SLUG, parent=None, time_zone=TIME_ZONE, now=now
    )
    for district in DISTRICTS:
        region = add_region(
            actor=actor, name=district.name, parent=top, time_zone=TIME_ZONE, now=now
        )
        for hospital in district.hospitals:
            values = {"region": region, **_details(hospital, district, next(numbers))}
            save_facility(actor=actor, facility=None, values=values, now=now)
    return top


def add_people(top: Region, now: datetime) -> None:
    """Add the demo's logins, and at each hospital some staff who cannot log in."""
    names = _names()

    def add(role: Role, place: Place, username: str = "") -> Person:
        full_name = next(names)
        return add_with_role(
            actor=Actor.system(),
            place=place,
            role=role,
            username=username or full_name.replace(" ", "."),
            full_name=full_name,
            now=now,
        )

    home = Facility.objects.get(code=HOME.code)
    roles = {role.label: role for role in ROLES.values()}
    password = make_password(PASSWORD)  # once, because hashing is slow by design
    for login in LOGINS:
        role = roles[login.role]
        person = add(role, top if role.at_region else home, login.username)
        person.password, person.email = password, f"{login.username}@example.org"
        person.save(update_fields=["password", "email"])
    for facility in Facility.objects.select_related("region").order_by("code"):
        for role in (REPORTER,) if facility == home else (REPORTER, REPORTER, SUPERVISOR):
            add(role, facility)
    add(BED_MANAGER, home)
    add(SUPERVISOR, home)


def _details(hospital: Hospital, district: District, number: int) -> dict[str, object]:
    place = district.hospitals.index(hospital)
    distance = district.spread * math.sqrt(place / len(district.hospitals))
    located = {
        "latitude": round(district.latitude + distance * math.sin(place * GOLDEN_ANGLE), 4),
        "longitude": round(district.longitude + distance * math.cos(place * GOLDEN_ANGLE), 4),
    }
    return {
        "code": hospital.code,
        "name": hospital.name,
        "address": f"{number * 35} {STREETS[number % len(STREETS)]}",
        "city": hospital.town,
        "state": "ZZ",
        "time_zone": TIME_ZONE,
        "zip": f"{number:05}",
        "county": district.name,
        "phone": f"555-01{number:02}",
        **({} if hospital.code == OFF_THE_MAP else located),
        "licensed_beds": hospital.medsurg_beds * 5 // 4 + hospital.icu_beds,
        "trauma_level": hospital.trauma_level,
    }


def _names() -> Iterator[str]:
    """Yield full names. None repeats for 221, since the two lists' lengths share no factor."""
    given, family = GIVEN_NAMES.split(), FAMILY_NAMES.split()
    return (f"{given[n % len(given)]} {family[n % len(family)]}" for n in count())
