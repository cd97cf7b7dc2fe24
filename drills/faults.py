"""Each fault breaks something, yields while it is broken, and then starts it again."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from drills.installations import Embedded, Installation, Production
from drills.load import BUSY
from drills.waiting import DrillError

_MAIL_FAILED = "SELECT 1 FROM alerts_delivery WHERE last_error LIKE %s"


@contextmanager
def web(site: Production) -> Iterator[None]:
    process = site.processes[site.WEBS[0]]

    def writing() -> bool:
        return site.is_writing(process.name)

    def killed() -> bool:
        return bool(site.load.unanswered) and process.kill_if(writing)

    site.wait_for("the web process to be in mid-write", killed, every=0.01)
    _reporting_goes_on(site)
    yield
    process.restart()


@contextmanager
def worker(site: Production) -> Iterator[None]:
    """The message in hand is never accepted, so it arrives only if it is sent again."""
    name = ""

    def killed() -> bool:
        nonlocal name
        name = site.mail.holding
        site.mail.hold_next = not name
        return bool(name) and site.processes[name].kill_if(lambda: site.mail.holding == name)

    site.wait_for("a worker to be in mid-delivery", killed)
    site.wait_for("the dead worker's connection to close", lambda: not site.mail.holding)
    _reporting_goes_on(site)
    yield
    site.processes[name].restart()


@contextmanager
def beat(site: Production) -> Iterator[None]:
    site.processes["beat"].kill()
    _reporting_goes_on(site)
    yield
    site.processes["beat"].restart()


@contextmanager
def redis(site: Production) -> Iterator[None]:
    """Compose's command saves nothing, so it comes back empty."""
    site.processes["redis"].kill()
    _reporting_goes_on(site)
    yield
    if any(site.folder.glob("*.rdb")) or (site.folder / "appendonlydir").exists():
        raise DrillError("Redis saved its data, so it would not come back empty.")
    site.processes["redis"].restart()


@contextmanager
def postgres(site: Production) -> Iterator[None]:
    refused = site.load.retries()[BUSY]
    site.postgres.process.kill()
    site.wait_for("a client to be told to try again", lambda: site.load.retries()[BUSY] > refused)
    yield
    if not site.restarts("postgres"):
        raise DrillError("docker-compose.yml would not restart postgres.")
    site.postgres.process.restart()


@contextmanager
def mail(site: Production) -> Iterator[None]:
    site.mail.stop()
    site.wait_for(
        "a message to fail", lambda: site.postgres.any_row(_MAIL_FAILED, "ConnectionRefused%")
    )
    _reporting_goes_on(site)
    yield
    site.mail.start()


@contextmanager
def embedded(site: Embedded) -> Iterator[None]:
    process = site.processes["serve"]

    def writing() -> bool:
        with closing(site.connect(timeout=0)) as connection:
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        return False

    def killed() -> bool:
        return bool(site.load.unanswered) and writing() and process.kill_if(writing)

    site.wait_for("the server to be in mid-write", killed, every=0.002)
    yield
    process.restart()
    site.wait_for("the server to answer", site.is_whole)  # so that it is the one to recover the log
    with closing(site.connect()) as connection:
        if (found := connection.execute("PRAGMA integrity_check").fetchall()) != [("ok",)]:
            raise DrillError(f"The database is damaged: {found}")


def _reporting_goes_on(site: Installation) -> None:
    since = time.time()
    site.wait_for("reports during the fault", lambda: site.load.all_reported_since(since))
