"""Making a backup."""

from datetime import datetime
from pathlib import Path

from django.db import connection
from django.utils.crypto import salted_hmac

from hospital.models import StatusSnapshot
from surgeboard.backup import archive, rows, schema
from surgeboard.backup.archive import ArchivedTable, BackupError, Manifest
from surgeboard.backup.engines import engine

# These tables are backed up empty. The workers fill them again after a restore.
DERIVED = {StatusSnapshot._meta.db_table}


def back_up(*, path: Path, now: datetime) -> Manifest:
    """Copy the database as it stands. It is not migrated first, so this can precede an upgrade."""
    if not schema.applied():
        raise BackupError("This database has not been set up. Check DATABASE_URL.")
    path = path.resolve()
    _check_destination(path)
    with archive.open_for_writing(path) as file, engine().snapshot():
        migrations = schema.applied()
        if unknown := schema.unknown(migrations):
            raise BackupError(
                f"A newer Surgeboard has upgraded this database ({unknown[0]}). Back up with that."
            )
        last_ids, tables = engine().last_ids(), []
        for name, model in sorted(schema.models_at(migrations).items()):
            count, checksum = file.add_table(name, () if name in DERIVED else rows.read(model))
            columns = list(rows.fields_of(model))
            tables.append(ArchivedTable(name, columns, count, checksum, last_ids.get(name, 0)))
        manifest = Manifest(now, connection.vendor, key_fingerprint(), sorted(migrations), tables)
        file.add_manifest(manifest)
    return manifest


def key_fingerprint() -> str:
    return salted_hmac("surgeboard.backup", "", algorithm="sha256").hexdigest()[:8]


def _check_destination(path: Path) -> None:
    """Refuse a path that holds anything but a backup, or a backup if this database is empty.

    A slip must not write over the database itself, or put an empty backup over a good one.
    """
    if not path.parent.is_dir():
        raise BackupError(f"There is no folder at {path.parent}.")
    if path.is_dir():
        raise BackupError(f"{path} is a folder. Name a file in it.")
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    try:
        with archive.open_for_reading(path):
            pass
    except BackupError:
        raise BackupError(f"{path} exists, and is not a backup. Choose another name.") from None
    if not schema.holds_data():
        raise BackupError(f"This installation is empty, so the backup at {path} was kept.")
