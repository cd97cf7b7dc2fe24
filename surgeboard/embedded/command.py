"""The base class of the `serve` and `demo` commands."""

import signal
from contextlib import suppress

from django.core.management import BaseCommand, CommandParser

from facilities.db import disk_space
from facilities.management.base import migrate
from surgeboard.embedded.malloc import limit_malloc_arenas
from surgeboard.embedded.web import Address, WebServer, adopt_address, listen
from surgeboard.embedded.worker import worker_and_beat


class ServerCommand(BaseCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes a free one"
        )

    def prepare(self, address: Address) -> list[str]:
        """Do what is needed before the first request, and return the lines that greet the user."""
        raise NotImplementedError

    def serve(self, wanted: Address) -> None:
        limit_malloc_arenas()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        # The port comes first, so that one in use is reported before any slow work.
        with suppress(KeyboardInterrupt), listen(wanted) as listener:
            address = wanted._replace(port=listener.getsockname()[1])
            disk_space.manage_reserve()
            migrate()
            adopt_address(address)
            greeting = self.prepare(address)
            server = WebServer(listener)
            with worker_and_beat():
                self.say(*greeting, "", "Press Ctrl+C to stop.")
                server.run()
        self.say("Stopped.")

    def say(self, *lines: str) -> None:
        with suppress(OSError):  # the output may go to a file on a full disk
            self.stdout.write("\n".join(lines))
            self.stdout.flush()  # a pipe would hold the set-up link back until the server stopped
