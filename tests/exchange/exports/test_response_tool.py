import random

import pytest
from django.utils import timezone

from bscet.models import Unit
from bscet.services.census import CensusEntry, record_censuses
from facilities.access import Actor
from tests.bscet.example import load_example
from tests.cast import at, cases
from tests.exchange.exports.calculating import calculated
from tests.exchange.exports.fetching import HOSPITAL, fetch, part, rows_of, workbook_of

ADDRESS = HOSPITAL + "response-tool.xlsx"


def count(hospital, unit, when=None, **values):
    counts = [CensusEntry(unit, values, when)]
    record_censuses(actor=Actor.operator(), facility=hospital, counts=counts, now=timezone.now())


def stored_values(data):
    values = workbook_of(data, data_only=True)
    cells = (cell for tab in workbook_of(data) for row in tab.iter_rows() for cell in row)
    live = [(cell.parent.title, cell.coordinate) for cell in cells if cell.data_type == "f"]
    return {(title, cell): values[title][cell].value for title, cell in live}


def scatter(hospital, seed):
    """Units that are closed, open, uncounted, stale, blocked and overfull."""
    chance = random.Random(seed)
    for unit in load_example(hospital, counted=False).values():
        Unit.objects.filter(pk=unit.pk).update(is_open=chance.random() < 0.7)
        if chance.random() < seed / 4:
            patients = chance.randint(0, unit.baseline + 9)
            count(
                hospital,
                unit.name,
                chance.choice([None, at("01:00")]),
                occupied=patients,
                discharges=chance.randint(0, patients // 4),
                blocked=chance.randint(0, unit.baseline // 3),
                additional_open=chance.randint(0, unit.additional),
            )


def test_the_csv_has_the_sources_figures(hospital, nurse):
    load_example(hospital)
    rows = {row["service"]: row for row in rows_of(nurse, HOSPITAL + "response-tool.csv")}
    for case in cases("bscet-response-tool.csv"):
        assert part(rows[case["service"]], case) == case
    assert rows["Total (all)"]["as_of"] == "2027-01-12 10:05:00-05:00"


@pytest.mark.parametrize("seed", range(4))
def test_the_formulas_give_the_products_figures(hospital, nurse, seed):
    scatter(hospital, seed)
    data = fetch(nurse, ADDRESS)
    stored = stored_values(data)
    assert len(stored) > 500
    assert "Unknown" in stored.values()
    assert calculated(workbook_of(data)) == stored


def test_the_formulas_follow_a_changed_count_and_ratio(hospital, nurse):
    unit = load_example(hospital)["2L"]
    before = fetch(nurse, ADDRESS)
    book = workbook_of(before)
    assert (book["Units"]["A4"].value, book["Response tool"]["L5"].value) == (
        "2L",
        "Patients per RN",
    )
    book["Units"]["F4"], book["Units"]["G4"], book["Response tool"]["L6"] = 11, 2, 7

    count(hospital, "2L", occupied=11, discharges=2)
    unit.service.incident_patients_per_rn = 7
    unit.service.save()
    assert calculated(book) == stored_values(fetch(nurse, ADDRESS)) != stored_values(before)


def test_a_hospital_with_no_plan_has_no_totals(nurse):
    assert rows_of(nurse, HOSPITAL + "response-tool.csv") == []
    assert stored_values(fetch(nurse, ADDRESS)) == {}
