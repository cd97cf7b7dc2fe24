from datetime import timedelta

import pytest

from bscet.rules.offer import Offer, reserve, unit_digests
from bscet.rules.response import response_tool
from bscet.rules.units import ServicePlan, UnitCount, UnitState, is_stale
from facilities.timestamped_values import TimestampedValue
from tests.cast import at

NOW, LONG_AGO = at("10:00"), at("01:00")
WARD = ServicePlan(1, "Med/Surg", 1, "medsurg", False, 20, 18)
ICU = ServicePlan(2, "ICU", 1, "adult_icu", True, 5, 5)
PACU = ServicePlan(3, "PACU", 2, "medsurg", True, 5, 5)


def unit(count, baseline=14, additional=0, service=WARD, is_open=True, stale=False, pk=1, aiir=0):
    counted_at = count and (LONG_AGO if stale else NOW)
    return UnitState(
        pk, f"U{pk}", service, baseline, additional, aiir, is_open, count, counted_at, stale
    )


def offer(*units, **house):
    return Offer(unit_digests(units), house, reserve(units), NOW)


def total(*units):
    return response_tool(units).totals["all"]


@pytest.mark.parametrize(
    ("count", "available", "over", "vacant"),
    [
        (UnitCount(9, blocked=4), 1, 0, 9),
        (UnitCount(0), 14, 0, 18),
        (UnitCount(14, discharges=3), 0, 0, 7),
        (UnitCount(12, potential_discharges=5, transfers_in=2, transfers_out=1), 2, 0, 6),
        (UnitCount(15, additional_open=3), 2, 0, 3),
        (UnitCount(20), 0, 6, -2),
        (UnitCount(12, blocked=4), 0, 0, 6),
        (None, None, 0, None),
    ],
)
def test_available_now_stands_beside_the_sources_vacant(count, available, over, vacant):
    ward = unit(count, additional=4)
    assert (ward.available, ward.over, ward.vacant) == (available, over, vacant)


def test_the_bar_puts_each_bed_in_one_part():
    counted = unit(UnitCount(9, discharges=2, blocked=4, additional_open=1), additional=4).bar
    assert list(counted) == ["occupied", "leaving", "blocked", "free", "unknown", "unopened"]
    assert list(counted.values()) == [7, 2, 4, 2, 0, 3]
    assert list(unit(None, additional=4).bar.values()) == [0, 0, 0, 0, 14, 4]


def test_a_census_is_stale_only_when_over_8_hours_old():
    assert not is_stale(at("02:00"), NOW)
    assert is_stale(at("02:00") - timedelta(seconds=1), NOW)


def test_an_overfull_unit_takes_no_beds_from_another():
    units = unit(UnitCount(20)), unit(UnitCount(10))
    assert (total(*units).available, offer(*units).available) == (4, 4)


def test_staff_is_rounded_up_by_service_for_open_beds_and_at_maximum():
    line = total(*[unit(UnitCount(0), baseline=21, additional=9, aiir=2)] * 3)
    assert (line.rns_now, line.rns, line.extenders_now, line.extenders) == (4, 5, 4, 5)
    assert (line.max_capacity, line.aiir_beds) == (90, 6)


def test_uncounted_and_stale_units_add_no_available_beds():
    line = total(unit(UnitCount(10)), unit(None), unit(UnitCount(2), stale=True))
    assert (line.available, line.vacant) == (4, 16)
    assert (line.units, line.counted, line.stale) == (3, 2, 1)


@pytest.mark.parametrize("service", [WARD, PACU])
def test_an_empty_closed_area_does_not_make_an_uncounted_house_look_empty(service):
    tool = response_tool([unit(None), unit(None, service=service, is_open=False)])
    for line in tool.totals["all"], tool.services[0].line:
        assert (line.census, line.discharges, line.available) == (None, None, None)


def test_patients_in_a_closed_area_are_counted_and_it_offers_no_beds():
    units = unit(UnitCount(10)), unit(UnitCount(3), service=PACU, is_open=False)
    assert (total(*units).census, total(*units).available) == (13, 4)
    medsurg = offer(*units).types["medsurg"]
    assert (medsurg.occupied, medsurg.in_service, medsurg.available) == (13, 14, 4)
    assert offer(*units).reserve == {1: 0, 2: 11, 3: 0}


def test_a_type_with_only_a_closed_area_has_no_beds_and_is_no_count_of_the_house():
    found = offer(unit(None), unit(UnitCount(3), service=ICU, is_open=False))
    assert (found.types["adult_icu"].available, found.available) == (0, None)


@pytest.mark.parametrize(("holds", "left"), [(0, 4), (3, 1), (9, 0)])
def test_holds_come_off_med_surg_alone(holds, left):
    found = offer(
        unit(UnitCount(10)), unit(UnitCount(12), service=ICU), ed_holds=TimestampedValue(holds, NOW)
    )
    assert (found.types["medsurg"].available, found.types["adult_icu"].available) == (left, 2)


def test_stale_holds_are_unknown_and_not_subtracted():
    found = offer(unit(UnitCount(10)), ed_holds=TimestampedValue(3, LONG_AGO))
    assert (found.holds, found.available) == (None, 4)
    found = offer(
        unit(UnitCount(10)),
        ed_holds=TimestampedValue(3, LONG_AGO),
        or_holds=TimestampedValue(1, NOW),
    )
    assert (found.holds, found.holds_whole, found.available) == (1, False, 3)
