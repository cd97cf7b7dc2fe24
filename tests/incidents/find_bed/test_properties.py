"""Regions of made-up hospitals, judged here from the raw facts that each was built on."""

from datetime import timedelta
from typing import NamedTuple

from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from bscet.rules.offer import Offer, UnitDigest
from edimpact.models import CurrentEd, InternalDisaster
from edimpact.queries import EdStatus, pack_periods
from edimpact.rules.specialties import STARTS_WITH, SpecialtyPeriod
from facilities.models import Facility, Region
from hospital.status import HospitalStatus
from incidents.find_bed.search import BedQuery, find_beds
from statewide.rules.status import ElementValue, StatewideStatus
from surge.queries import WorksheetStatus, WorksheetSummary
from surge.rules.scoring import score
from surge.rules.tables import Counts
from surgeplan.queries import SurgeLevel
from tests.cast import at

NOW, HOUR = at("10:05"), timedelta(hours=1)
REGION = Region(pk=1, time_zone="America/New_York")
COVERS = {"medsurg": {"Med/Surg"}, "adult_icu": {"Critical care", "ICU"}}
SERVICES = ["Med/Surg", "Critical care", "ICU", "CT", "Psychiatry", "Zebra"]


class Facts(NamedTuple):
    diversion: str | None
    services: list[str]
    expired: bool
    status_age: int  # hours, as is each age
    facility: str
    disaster: bool
    ct: str | None
    count: tuple[int, int] | None  # free beds, and their age
    census: tuple[int, int] | None
    worksheet: tuple[int, int] | None
    uncounted_unit: bool
    latitude: int | None


def mostly(usual, *others):
    return st.sampled_from([usual] * (len(others) + 3) + list(others))


FIGURES = st.none() | st.tuples(st.integers(0, 12), mostly(0, 3, 9, 30))
FACTS = st.builds(
    Facts,
    diversion=mostly("open", "special", "special", "full", None),
    services=st.lists(st.sampled_from(SERVICES), min_size=1, max_size=2),
    expired=mostly(False, True),
    status_age=mostly(0, 30),
    facility=mostly("normal", "evacuating", "closed"),
    disaster=mostly(False, True),
    ct=mostly("open", "closed", None),
    count=FIGURES,
    census=FIGURES,
    worksheet=FIGURES,
    uncounted_unit=mostly(False, True),
    latitude=st.none() | st.integers(40, 42),
)


def build(number, facts, bed_type):
    place = {"latitude": facts.latitude, "longitude": -74, "time_zone": REGION.time_zone}
    facility = Facility(pk=number, code=str(number), region=REGION, **place)
    values = {"facility_status": facts.facility, "diversion": facts.diversion}
    if facts.diversion in ("special", "full"):
        values["diversion_until"] = NOW - HOUR if facts.expired else NOW + HOUR
        values["diversion_services"] = facts.services if facts.diversion == "special" else []
    said = NOW - facts.status_age * HOUR
    held = {key: ElementValue(value, said, said, 1) for key, value in values.items() if value}
    if facts.count:
        held[f"beds_{bed_type}"] = ElementValue(
            facts.count[0], NOW - facts.count[1] * HOUR, said, 1
        )
    offer = report = None
    if facts.census:
        units = [UnitDigest(bed_type, True, 20, 20 - facts.census[0], NOW - facts.census[1] * HOUR)]
        units += [UnitDigest(bed_type, True, 20, None, None)] * facts.uncounted_unit
        offer = Offer(units, {}, {}, NOW)
    if facts.worksheet:
        taken, when = 20 - facts.worksheet[0], NOW - facts.worksheet[1] * HOUR
        counts = Counts(40, 20, 1, 0, 20, taken, 20, taken, 3)
        report = WorksheetSummary(
            1, None, "am", when, when, None, None, False, [], counts, score(counts)
        )
    stale = bool(facts.worksheet) and facts.worksheet[1] > 24
    disaster = InternalDisaster(facility=facility, cause="Fire", observed_at=NOW)
    ed = CurrentEd(
        facility=facility,
        disaster=disaster if facts.disaster else None,
        specialties={
            "ct_scanner": pack_periods(
                [SpecialtyPeriod(facts.ct, said, None, said)] if facts.ct else []
            )
        },
    )
    return HospitalStatus(
        facility,
        WorksheetStatus(report, None, False, stale, stale),
        StatewideStatus(held, interval=24 * HOUR, reopens=False, now=NOW),
        EdStatus(facility, ed, STARTS_WITH, NOW),
        offer,
        SurgeLevel(),
    )


@st.composite
def searches(draw):
    region = draw(st.lists(FACTS, min_size=3, max_size=8))
    bed_type = draw(st.sampled_from(list(COVERS)))
    statuses = [build(number, facts, bed_type) for number, facts in enumerate(region)]
    question = BedQuery(
        bed_type,
        patients=draw(st.integers(1, 25)),
        specialties=draw(mostly({}, {"ct_scanner": "CT scanner"})),
        start=draw(st.sampled_from([None, statuses[0].facility])),
    )
    return region, find_beds(statuses, question, NOW)


def cannot_receive(facts, question):
    needed = COVERS[question.bed_type] | ({"CT"} if question.specialties else set())
    return (
        facts.disaster
        or facts.facility != "normal"
        or facts.diversion == "full"
        or (facts.diversion == "special" and needed & set(facts.services))
        or (question.specialties and facts.ct == "closed")
    )


def newest_beds(facts):
    """The most that any current and whole figure of the newest age gives."""
    census = None if facts.uncounted_unit else facts.census
    lasting = (facts.count, 24), (census, 8), (facts.worksheet, 24)
    current = [figure for figure, hours in lasting if figure and figure[1] <= hours]
    return max(current, key=lambda figure: (-figure[1], figure[0]), default=(0,))[0]


@settings(max_examples=300)
@given(searches())
def test_no_hospital_that_cannot_receive_is_offered_nor_given_more_than_its_beds(search):
    region, answer = search
    question = answer.question
    listed = [*answer.offered, *answer.call_to_confirm, *answer.left_out]
    assert sorted(each.facility.pk for each in listed) == list(range(len(region)))
    assert all(each.obstacles for each in [*answer.call_to_confirm, *answer.left_out])
    for each in [*answer.offered, *answer.call_to_confirm]:
        assert not cannot_receive(region[each.facility.pk], question)
        assert each.facility != question.start
    for each in answer.offered:
        facts = region[each.facility.pk]
        assert facts.diversion
        assert facts.status_age <= 24
        assert facts.diversion == "open" or not (facts.expired or "Zebra" in facts.services)
        assert facts.ct == "open" or not question.specialties
        assert 1 <= each.beds <= newest_beds(facts)
    for each, patients in answer.split:
        assert each in answer.offered
        assert 1 <= patients <= each.beds
    assert answer.shortfall == max(0, question.patients - answer.beds)


def test_the_made_up_regions_include_splits_among_several_hospitals():
    quick = settings(max_examples=300, phases=[Phase.generate])
    assert find(searches(), lambda search: len(search[1].split) > 1, settings=quick)
