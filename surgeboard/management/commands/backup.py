from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import timezone

from facilities.management.base import migrate
from facilities.wording import count_noun
from surgeboard.backup import schema
from surgeboard.backup.archive import BackupError
from surgeboard.backup.create import back_up


class Command(BaseCommand):
    help = "Copy the whole database to one file. The server may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="may be an earlier backup")

    def handle(self, *args: Any, **options: Any) -> None:
        if connection.vendor == "sqlite" and not schema.applied():
            migrate()
        try:
            manifest = back_up(path=options["file"], now=timezone.now())
        except BackupError as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"Backed up {count_noun(manifest.rows, 'record')} to {options['file']}")
        self.stdout.write(
            "It holds credentials, so keep it private. Keep a copy of the secret key apart from "
            "it: two-step logins need that, and it is not in the backup."
        )
        if not schema.holds_data():
            self.stderr.write("It is empty. Check SURGEBOARD_DATA_DIR and DATABASE_URL.")
