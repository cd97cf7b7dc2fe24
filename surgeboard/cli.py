"""The `surgeboard` command, which is also `python manage.py`."""

import os
import sys
from contextlib import ExitStack

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from surgeboard.demo.environment import demo_environment


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    try:
        with ExitStack() as stack:
            if sys.argv[1:2] == ["demo"]:
                stack.enter_context(demo_environment())
            # Django would hide a wrong setting behind "Unknown command".
            __import__("surgeboard.settings")
            execute_from_command_line(["surgeboard", *sys.argv[1:]])
    except KeyboardInterrupt:
        sys.exit(130)
    except (ImproperlyConfigured, DatabaseError, OSError) as error:
        if "--traceback" in sys.argv:
            raise
        subject = "Database error" if isinstance(error, DatabaseError) else "Error"
        sys.exit(f"{subject}: {str(error).strip()}")
