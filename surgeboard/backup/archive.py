"""The backup file: a ZIP with a manifest, and a JSON Lines member for each table."""

import hashlib
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import orjson

FORMAT = "surgeboard-backup"
VERSION = 1
MANIFEST = "manifest.json"
LARGEST_MANIFEST = 10_000_000  # bytes; a real one has some tens of thousands
CHUNK = 1 << 20
# What reading a ZIP raises for one wrong byte depends on where that byte is.
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)

Migration = tuple[str, str]


class BackupError(Exception):
    """A backup could not be made or restored. The message is for the operator."""


@dataclass(frozen=True)
class ArchivedTable:
    name: str
    columns: list[str]
    rows: int
    sha256: str
    last_id: int  # the highest that was handed out, which a deleted row may have had


@dataclass(frozen=True)
class Manifest:
    taken_at: datetime
    database: str
    key_mark: str  # tells whether a secret key is the same one, and nothing more
    migrations: list[Migration]
    tables: list[ArchivedTable]
    format: str = FORMAT
    version: int = VERSION

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


class ArchiveWriter:
    def __init__(self, members: ZipFile) -> None:
        self._members = members

    def add_table(self, name: str, rows: Iterable[object]) -> tuple[int, str]:
        """Write a table's rows, and return their number and their checksum."""
        count, checksum, lines = 0, hashlib.sha256(), bytearray()
        with self._members.open(_member(name), "w", force_zip64=True) as member:

            def flush() -> None:
                checksum.update(lines)
                member.write(lines)
                lines.clear()

            for row in rows:
                count += 1
                lines.extend(orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE))
                if len(lines) > CHUNK:
                    flush()
            flush()
        return count, checksum.hexdigest()

    def add_manifest(self, manifest: Manifest) -> None:
        self._members.writestr(MANIFEST, orjson.dumps(manifest, option=orjson.OPT_INDENT_2))


class ArchiveReader:
    def __init__(self, members: ZipFile, path: Path) -> None:
        self._members, self._path = members, path
        self.manifest = self._read_manifest()

    def verify(self) -> None:
        for table in self.manifest.tables:
            count, checksum = 0, hashlib.sha256()
            with self._reading(table.name), self._members.open(_member(table.name)) as member:
                while chunk := member.read(CHUNK):
                    count += chunk.count(b"\n")
                    checksum.update(chunk)
                if (count, checksum.hexdigest()) != (table.rows, table.sha256):
                    raise BadZipFile

    def batches(self, table: ArchivedTable) -> Iterator[list[list[Any]]]:
        with self._reading(table.name), self._members.open(_member(table.name)) as member:
            while lines := member.readlines(CHUNK):
                yield list(map(orjson.loads, lines))

    def _read_manifest(self) -> Manifest:
        foreign = BackupError(f"{self._path} is not a Surgeboard backup.")
        if MANIFEST not in self._members.namelist():
            raise foreign
        with self._reading("manifest"), self._members.open(MANIFEST) as member:
            given = orjson.loads(member.read(LARGEST_MANIFEST))
            if not isinstance(given, dict) or given.get("format") != FORMAT:
                raise foreign
            if given["version"] > VERSION:
                raise BackupError(f"{self._path} is from a newer Surgeboard. Upgrade this one.")
            return Manifest(
                taken_at=datetime.fromisoformat(given["taken_at"]),
                database=given["database"],
                key_mark=given["key_mark"],
                migrations=[(app, name) for app, name in given["migrations"]],
                tables=[ArchivedTable(**table) for table in given["tables"]],
            )

    @contextmanager
    def _reading(self, part: str) -> Iterator[None]:
        try:
            yield
        except (*_DAMAGE, TypeError) as error:
            raise BackupError(f"{self._path} is damaged, in its {part}.") from error


@contextmanager
def open_for_writing(path: Path) -> Iterator[ArchiveWriter]:
    """Yield a writer for a new backup. The file appears atomically, readable only by its owner."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            # The fastest level keeps the snapshot short, and the server's processor free.
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as members:
                yield ArchiveWriter(members)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if os.name == "posix":  # or a power cut could undo the new name
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def open_for_reading(path: Path) -> Iterator[ArchiveReader]:
    if not path.is_file():
        raise BackupError(f"There is no file at {path}.")
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK"
        try:
            members = ZipFile(file)
        except _DAMAGE as error:
            fault = "cut short or damaged" if is_zip else "not a Surgeboard backup"
            raise BackupError(f"{path} is {fault}.") from error
        with members:
            yield ArchiveReader(members, path)


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"
