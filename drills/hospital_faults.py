"""Faults of one hospital, which must stay with it."""

import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import cycle

from drills.hospitals import Reporter
from drills.installations import Production
from drills.load import BUSY, SAVED, ask
from drills.waiting import DrillError

RETRYING_CLIENTS = 24  # more than both web processes have threads
_ITS_ID = "(SELECT id FROM facilities_facility WHERE code = %s)"


@contextmanager
def lock(site: Production) -> Iterator[None]:
    troubled, refused = site.spare.troubled, site.load.retries()[BUSY]
    with closing(site.connect()) as holder:

        def hold() -> None:
            query = "SELECT 1 FROM facilities_facility WHERE code = %s FOR NO KEY UPDATE"
            holder.cursor().execute(query, [troubled.code])

        with _confined(site, hold, shown_as="holds a lock"):
            with _retrying(site, troubled) as answers:
                site.wait_for("many refusals", lambda: len(answers) > 3 * RETRYING_CLIENTS)
                since = time.time()
                site.wait_for(
                    "the others to report meanwhile",
                    lambda: site.load.all_reported_since(since) and site.is_whole(),
                )
                yield
            if set(answers) != {BUSY} or site.load.retries()[BUSY] > refused:
                raise DrillError(f"Not the locked hospital alone got 503. It got {set(answers)}.")
            holder.rollback()


@contextmanager
def unreadable(site: Production) -> Iterator[None]:
    def store(elements: str) -> None:
        with closing(site.connect()) as connection, connection:
            query = f"UPDATE statewide_currentstatus SET elements = {elements}"
            query += f" WHERE facility_id = {_ITS_ID}"
            connection.cursor().execute(query, [site.spare.troubled.code])

    with _confined(
        site, lambda: store("""elements || '{"clinical": []}'"""), shown_as="ValueError"
    ):
        if f"Hospital {site.spare.sound.code}" not in site.administrator_sees("/regions/spare/"):
            raise DrillError("The board does not show the other hospital.")
        yield
        store("elements - 'clinical'")


@contextmanager
def _confined(site: Production, spoil: Callable[[], None], *, shown_as: str) -> Iterator[None]:
    """Two hospitals divert, and one is spoiled before a worker sees it. The block mends it."""
    troubled, sound, first_mail = site.spare.troubled, site.spare.sound, len(site.mail.received)

    def alerted(reporter: Reporter, words: str = "on full diversion") -> bool:
        subject = f"Hospital {reporter.code}: {words}"
        return any(subject in mail.subject for mail in site.mail.received[first_mail:])

    def is_shown() -> bool:
        page = site.administrator_sees("/system/")
        return f"Hospital {troubled.code}" in page and shown_as in page

    def both_report(diversion: str) -> bool:
        return all(_report(site.ports[0], each, diversion) == SAVED for each in (troubled, sound))

    while True:
        with ExitStack() as frozen:
            for name in site.WORKERS:
                frozen.enter_context(site.processes[name].frozen())
            # A worker that was frozen in a transaction could be holding any hospital.
            if not any(site.is_writing(name) for name in site.WORKERS):
                site.wait_for("two diversions", lambda: both_report("full"))
                spoil()
                break
        time.sleep(0.05)
    site.wait_for("the other hospital's alert", lambda: alerted(sound))
    site.wait_for("administrators to see why", is_shown)
    yield
    site.wait_for("the late alert", lambda: alerted(troubled))
    site.wait_for("both to reopen", lambda: both_report("open"))
    site.wait_for("both alerts", lambda: alerted(troubled, "open") and alerted(sound, "open"))


@contextmanager
def _retrying(site: Production, reporter: Reporter) -> Iterator[list[int]]:
    """Clients that ignore Retry-After. Yield the statuses that they get."""
    answers: list[int] = []
    stopping = threading.Event()

    def retry() -> None:
        for port in cycle(site.ports):
            answers.append(_report(port, reporter, "full"))
            if stopping.wait(0.25):
                return

    threads = [threading.Thread(target=retry, daemon=True) for _ in range(RETRYING_CLIENTS)]
    for thread in threads:
        thread.start()
    try:
        yield answers
    finally:
        stopping.set()
    for thread in threads:
        thread.join()


def _report(port: int, reporter: Reporter, diversion: str) -> int:
    headers = {"Authorization": f"Bearer {reporter.token}", "Content-Type": "application/json"}
    path = f"/api/v1/facilities/{reporter.code}/status-reports/"
    return ask(port, path, json.dumps({"diversion": diversion}), **headers)[0]
