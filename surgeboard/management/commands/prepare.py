from typing import Any

from django.core.management import BaseCommand

from facilities.management.base import migrate
from surgeboard.management.advice import setup_advice


class Command(BaseCommand):
    help = "Create or upgrade the database, and print the set-up link if nobody has an account."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        self.stdout.write("\n".join(["The database is up to date.", *setup_advice()]))
