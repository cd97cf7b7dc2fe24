import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import timezone

from facilities.wording import count_noun, format_age
from surgeboard.backup import archive, schema
from surgeboard.backup.archive import BackupError, Manifest
from surgeboard.backup.create import key_fingerprint
from surgeboard.backup.restore import RestoreResult, check, restore


class Command(BaseCommand):
    help = "Fill the database from a backup of either kind of database. It is all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--replace", action="store_true", help="erase the data that is here, without asking"
        )
        parser.add_argument("--dry-run", action="store_true", help="only check the file")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            with archive.open_for_reading(options["file"]) as file:
                models, manifest = check(file), file.manifest
                self.stdout.write(
                    f"The backup is whole: {count_noun(manifest.rows, 'record')}, taken "
                    f"{manifest.taken_at:%Y-%m-%d %H:%M} UTC "
                    f"({format_age(manifest.taken_at, timezone.now())})."
                )
                if options["dry_run"]:
                    return
                replace = options["replace"] or self._is_told_to_replace()
                restored = restore(file, models, replace=replace, now=timezone.now())
        except BackupError as error:
            raise CommandError(f"{error} Nothing was changed.") from error
        self.stdout.write("\n".join(_outcome(manifest, restored)))

    def _is_told_to_replace(self) -> bool:
        """Ask the operator whether to erase existing data.

        This happens before any lock is taken, so that no report waits for the answer.
        """
        if not schema.holds_data():
            return False
        holds = f"The database {connection.settings_dict['NAME']} holds data."
        if not (sys.stdin and sys.stdin.isatty()):
            raise BackupError(f"{holds} Add --replace to erase it and restore.")
        self.stdout.write(f"{holds} All of it will be erased, so back it up first.")
        try:
            answer = input("Type replace to go on: ")
        except EOFError:
            answer = ""
        if answer.strip() != "replace":
            raise BackupError("Canceled.")
        return True


def _outcome(manifest: Manifest, restored: RestoreResult) -> list[str]:
    lines = ["Restored. Any password, role or token changed since the backup is as it was then."]
    if restored.migrated:
        lines.append(f"It was then upgraded, by {count_noun(restored.migrated, 'migration')}.")
    if restored.held_back:
        lines.append(
            f"Held back {count_noun(restored.held_back, 'waiting message')}, which may be out of "
            "date or sent already. Retry any that are still wanted under Outbox."
        )
    if manifest.key_mark != key_fingerprint():
        lines.append(
            "The secret key here is a different one. Until the old one is put back (SECRET_KEY, or "
            "secret_key in the data folder), two-step codes cannot be checked, and logins and "
            "links that were already sent do not work."
        )
    return lines
