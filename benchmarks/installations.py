"""Installations to measure, each with a copy of data that was built once for both versions."""

import secrets
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from enum import Enum
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import clock, databases
from benchmarks.databases import Database
from benchmarks.versions import Version

BUILT_AT = clock.at(9, 10)
_SECRET_KEY = secrets.token_urlsafe(50)


class Stage(Enum):
    """How far the morning has come, as the first and last minutes in which the sweep has run."""

    QUIET = clock.at(9, 12), clock.at(9, 19)  # the collection is open, and nobody has reported
    NEARLY_DUE = clock.at(9, 45), clock.at(9, 59)
    REMINDED = clock.at(10, 0), clock.at(10, 1)  # it is due, and the reminders have gone out


class Installation:
    """One version of the code, with a database, a data folder and a clock."""

    def __init__(self, version: Version, database: Database, folder: str, minute: datetime) -> None:
        self.version, self.database, self.folder = version, database, folder
        self._offset = clock.offset_to(minute)
        self.env = {
            **version.environment(),
            clock.OFFSET_VARIABLE: str(self._offset.total_seconds()),
            "DJANGO_SETTINGS_MODULE": "surgeboard.settings",
            "DATABASE_URL": database.url,
            "SECRET_KEY": _SECRET_KEY,
            "SURGEBOARD_DATA_DIR": folder,
            # A refresh does not keep a login alive, and a run may be long.
            "SURGEBOARD_IDLE_MINUTES": "600",
        }

    def now(self) -> datetime:
        return datetime.now(UTC) + self._offset

    def call(self, function: str, *arguments: object) -> Any:
        """Call "module:function" of `benchmarks.in_process`, with Django set up."""
        return self.version.call(f"benchmarks.in_process.{function}", *arguments, env=self.env)

    def migrate(self) -> None:
        command = ["surgeboard", "prepare"]
        subprocess.run(command, env=self.env, cwd=self.folder, stdout=subprocess.PIPE, check=True)

    def log_in(self, usernames: Sequence[str]) -> list[str]:
        """Return the Cookie header of a new session for each."""
        cookies: list[str] = self.call("sessions:log_in", usernames)
        return cookies


class Installer:
    """Hands out installations, and keeps the databases that they are copied from until it closes.

    `builder` is the oldest version. It builds the data, which any other version upgrades.
    """

    def __init__(self, builder: Version, postgres: str | None, days: int, keep: bool) -> None:
        self._builder, self._postgres, self._days, self._keep = builder, postgres, days, keep
        self._stack = ExitStack()
        self._templates: dict[tuple[object, ...], Database] = {}

    def close(self) -> None:
        self._stack.close()

    @contextmanager
    def install(
        self, version: Version, facilities: int, stage: Stage, *, sqlite: bool = False
    ) -> Iterator[Installation]:
        """Give an installation whose clock stands in the minute after the stage's last sweep."""
        postgres = None if sqlite else self._postgres
        template = self._staged(version, postgres, facilities, stage)
        with (
            databases.temporary(postgres, template) as database,
            TemporaryDirectory(prefix="surgeboard-") as folder,
        ):
            yield Installation(version, database, folder, stage.value[1] + clock.MINUTE)

    def _staged(
        self, version: Version, postgres: str | None, facilities: int, stage: Stage
    ) -> Database:
        key = (version, postgres, facilities, stage)
        if key not in self._templates:
            if earlier := list(Stage)[: list(Stage).index(stage)]:
                source = self._staged(version, postgres, facilities, earlier[-1])
            else:
                source = self._built(postgres, facilities)
            site = self._template(version, postgres, source, stage.value[0])
            if not earlier and version != self._builder:
                with _announcing(f"Upgraded {facilities:,} hospitals to the {version.name}"):
                    site.migrate()
            minutes = clock.minutes(*stage.value)
            # The release prepares nothing ahead, so more of its sweeps would change nothing.
            site.call("sweeps:catch_up", minutes[-2:] if version.is_release else minutes)
            self._templates[key] = site.database
        return self._templates[key]

    def _built(self, postgres: str | None, facilities: int) -> Database:
        key = (postgres, facilities)
        if key not in self._templates:
            name = f"{self._builder.name.split()[0]}_{facilities}x{self._days}"
            if self._keep and postgres:
                kept = databases.find(postgres, name)
                database = kept or databases.create(postgres, name, self._build(*key))
                print(f"  Using the database {database.name}, which is kept until you drop it.")
            else:
                database = self._build(*key)
            self._templates[key] = database
        return self._templates[key]

    def _build(self, postgres: str | None, facilities: int) -> Database:
        site = self._template(self._builder, postgres, None, BUILT_AT)
        with _announcing(
            f"Built {facilities:,} hospitals with {self._days} days of history"
            f" on {'PostgreSQL' if postgres else 'SQLite'}"
        ):
            site.migrate()
            site.call("dataset:build", facilities, self._days)
        return site.database

    def _template(
        self, version: Version, postgres: str | None, source: Database | None, minute: datetime
    ) -> Installation:
        database = self._stack.enter_context(databases.temporary(postgres, source))
        folder = self._stack.enter_context(TemporaryDirectory(prefix="surgeboard-"))
        return Installation(version, database, folder, minute)


@contextmanager
def _announcing(done: str) -> Iterator[None]:
    began = time.monotonic()
    yield
    print(f"  {done} in {time.monotonic() - began:.0f} s.")
