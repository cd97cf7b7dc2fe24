"""What goes on beside an import, each in a process of its own: reports, and the followers."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from multiprocessing.connection import Connection

import django
from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string

PAUSE = 0.2  # seconds between turns


@contextmanager
def meanwhile(turn: Callable[[int], None]) -> Iterator[list[float]]:
    """Repeat `turn` until the block ends. The list then holds the seconds that each took."""
    context = multiprocessing.get_context("spawn")
    here, there = context.Pipe()
    process = context.Process(target=_repeat, args=(turn, there))
    process.start()
    there.close()  # so that a child that fails is an error here, and not a wait without end
    seconds: list[float] = []
    try:
        here.recv()
        yield seconds
        here.send("stop")
        seconds += here.recv()
    finally:
        process.terminate()
        process.join()


def _repeat(turn: Callable[[int], None], parent: Connection) -> None:
    django.setup()
    turn(0)  # loads the code
    parent.send("ready")
    seconds = []
    for number in count(1):
        began = time.perf_counter()
        turn(number)
        seconds.append(time.perf_counter() - began)
        if parent.poll(PAUSE):
            break
    parent.send(seconds)


def save_a_report(number: int) -> None:
    """Report for the hospital whose history was stored last, which may still be locked."""
    from facilities.access import Actor
    from facilities.models import Facility, JournalEntry
    from surge.rules.tables import Counts
    from surge.rules.timing import EXTRA
    from surge.services import Entry, record_worksheet

    last = JournalEntry.objects.filter(via="command").exclude(facility=None).latest("id")
    facility = Facility.objects.get(pk=last.facility_id or 0)
    entry = Entry(facility, EXTRA, Counts(40, number % 20, 0, 0, 200, 150, 20, 12, 3))
    record_worksheet(actor=Actor.system(), entry=entry, now=timezone.now())


def follow_the_journal(number: int) -> None:
    for task in settings.JOURNAL_FOLLOWERS:
        import_string(task)()
