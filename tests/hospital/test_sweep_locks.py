"""How many hospitals the sweep keeps locked while it announces what the clock has changed."""

import pytest

from alerts.kinds import OVERDUE
from alerts.services.events import last_states
from facilities.db import locks
from hospital import alerting
from hospital.tasks import watch_clock
from tests.cast import at, make_facility


@pytest.mark.parametrize(
    ("transactions", "most", "expected"),
    [(7, 50, [1] * 7), (3, 50, [3, 3, 1]), (1, 4, [4, 3])],
)
def test_hospitals_are_locked_one_at_a_time_unless_very_many_change_at_once(
    region, clock, monkeypatch, transactions, most, expected
):
    def lock_available(ids):
        locked.append(len(ids))
        return real(ids)

    locked, real = [], locks.lock_available
    late = {make_facility(str(n), f"Hospital {n}", region).pk: "worksheet" for n in range(7)}
    monkeypatch.setattr(locks, "lock_available", lock_available)
    monkeypatch.setattr(alerting, "LOCKED_SINGLY", transactions)
    monkeypatch.setattr(alerting, "BATCH", most)
    clock(at("11:55"))
    watch_clock()
    assert locked == expected
    assert last_states(OVERDUE) == late
