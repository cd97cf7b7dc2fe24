from types import SimpleNamespace

import pytest

from facilities.db import pacing


@pytest.mark.parametrize(
    ("vendor", "in_transaction", "other_writers", "gaps"),
    [
        ("sqlite", False, 0, 2),
        ("sqlite", False, 1, 3),
        ("sqlite", False, 100, 2 * pacing.GAPS_IN_A_ROW),
        ("sqlite", True, 0, 0),
        ("postgresql", False, 0, 0),
    ],
)
def test_long_work_leaves_gaps_only_where_they_let_a_writer_in(
    monkeypatch, vendor, in_transaction, other_writers, gaps
):
    slept = []
    time = SimpleNamespace(monotonic=lambda: worked + sum(slept), sleep=slept.append)
    database = SimpleNamespace(vendor=vendor, in_atomic_block=in_transaction)
    monkeypatch.setattr(pacing, "time", time)
    monkeypatch.setattr(pacing, "connection", database)
    monkeypatch.setattr(pacing, "_data_version", lambda: min(len(slept), other_writers))
    worked = 0
    pace = pacing.WritePacer()

    for _ in range(5):
        worked += 0.6 * pacing.STRETCH
        pace.give_way()

    assert slept == [pacing.GAP] * gaps
