"""Running the minute's sweep in this process, one task after another as a single worker would."""

import time
from collections.abc import Sequence
from datetime import datetime
from statistics import median

from django.conf import settings
from django.db import connection, transaction
from django.utils.module_loading import import_string

from alerts.models import EMAIL, Delivery, Notice
from benchmarks import clock
from benchmarks.in_process.timing import timed
from facilities.models import Facility

TaskSeconds = dict[str, float]


def run_followers() -> None:
    for name in settings.JOURNAL_FOLLOWERS:
        import_string(name)()


def catch_up(minutes: Sequence[datetime]) -> None:
    """Sweep in each of those minutes, and then do what autovacuum would have done."""
    for minute in minutes:
        _sweep(minute)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


def time_idle(minutes: Sequence[datetime]) -> TaskSeconds:
    """Return each task's median time. The first minute's sweep only loads the code."""
    notices = Notice.objects.count()
    sweeps = [_sweep(minute) for minute in minutes]
    if Notice.objects.count() != notices:
        raise RuntimeError("A sweep sent a message, so something was due.")
    return _medians(sweeps[1:])


def time_all_due(rounds: int) -> TaskSeconds:
    """Return each task's median time at 10:00. All sweeps but the last are rolled back."""
    sweeps = []
    for _ in range(rounds - 1):
        with transaction.atomic():
            sweeps.append(_sweep(clock.at(10, 0)))
            transaction.set_rollback(True)
    sweeps.append(_sweep(clock.at(10, 0)))
    due = Facility.objects.count()
    reminded = Notice.objects.filter(key__startswith="worksheet.due:").count()
    if reminded != due:
        raise RuntimeError(f"Only {reminded} of {due} hospitals were reminded.")
    return _medians(sweeps)


def time_mailing() -> float:
    """Send the mail that the 10:00 sweep left, and return the seconds that it took."""
    clock.set_to(clock.at(10, 2))
    unsent = Delivery.objects.filter(channel=EMAIL).exclude(state=Delivery.State.SENT)
    began, before = time.perf_counter(), None
    while left := unsent.count():
        if left == before:
            raise RuntimeError(f"{left} mails cannot be sent.")
        before = left
        import_string("alerts.tasks.deliver")(EMAIL)
    return time.perf_counter() - began


def _sweep(minute: datetime) -> TaskSeconds:
    names = (*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS)
    tasks = {name.rpartition(".")[2]: import_string(name) for name in names}
    clock.set_to(minute)
    return {name: timed(task).wall for name, task in tasks.items()}


def _medians(sweeps: Sequence[TaskSeconds]) -> TaskSeconds:
    return {name: median(sweep[name] for sweep in sweeps) for name in sweeps[0]}
