from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from surgeboard.embedded.command import ServerCommand
from surgeboard.embedded.web import EVERY_INTERFACE, LOOPBACK, Address, has_public_address
from surgeboard.management.advice import setup_advice


class Command(ServerCommand):
    help = "Run the web server, the worker and the scheduler in one process."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default=LOOPBACK, metavar="H", help=f"default: {LOOPBACK}")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        self.serve(Address(options["host"], options["port"]))

    def prepare(self, address: Address) -> list[str]:
        lines = [f"Surgeboard is at {settings.SURGEBOARD_URL}"]
        if address.url != settings.SURGEBOARD_URL:
            lines.append(f"It listens on {address.host}, port {address.port}.")
        if not settings.DATABASES["default"]["ENGINE"].endswith("postgresql"):
            lines.append(f"Its data is in {settings.DATABASES['default']['NAME']}")
        if address.host in EVERY_INTERFACE and not has_public_address():
            lines += [
                "",
                "Other computers are refused until SURGEBOARD_URL names the address that they use,",
                f"such as SURGEBOARD_URL=http://surge.example.org:{address.port}",
            ]
        return [*lines, *setup_advice()]
