"""A long journal is sent while it is read."""

import csv
import io
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.exports import journal
from facilities.models import JournalEntry
from tests.cast import api_as, at
from tests.exchange.exports.fetching import REGION, workbook_of


@pytest.fixture
def entries(hospital, coordinator, monkeypatch):
    """One an hour, though every hundredth was written while the clock was three days fast."""
    monkeypatch.setattr(journal, "CHUNK", 100)
    start = at("00:00", "2026-01-01")
    return JournalEntry.objects.bulk_create(
        JournalEntry(
            at=start + timedelta(hours=n, days=0 if n % 100 else 3),
            facility=hospital,
            summary=f"Change {n}",
        )
        for n in range(1200)
    )


def test_a_long_workbook_starts_before_its_rows_are_read(entries, coordinator):
    with CaptureQueriesContext(connection) as made:
        answer = api_as(coordinator).get(REGION + "journal.xlsx")
        pieces = iter(answer)
        first = next(pieces)
        before = len(made)
        data = first + b"".join(pieces)
    assert len(made) - before >= 6
    summaries = [row[1] for row in workbook_of(data).active.values]
    assert [each for each in summaries if each.startswith("Change")] == [e.summary for e in entries]


def test_the_dates_hold_each_entry_of_theirs_wherever_its_id_lies(entries, coordinator, region):
    dates = {"date_from": "2026-01-08", "date_to": "2026-01-10"}
    text = api_as(coordinator).get(REGION + "journal.csv", dates).getvalue().decode("utf-8-sig")
    days = dates["date_from"], "2026-01-09", dates["date_to"]
    expected = [e.summary for e in entries if str(e.at.astimezone(region.zone).date()) in days]
    assert expected[0] == "Change 100"
    assert [row["summary"] for row in csv.DictReader(io.StringIO(text))] == expected
