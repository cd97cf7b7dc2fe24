"""The `surgeboard` command, which is also `python manage.py`."""

import os
import sys
import tomllib
from contextlib import ExitStack
from importlib import metadata
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from surgeboard.demo.environment import demo_environment

# Written out, because asking Django would load the settings and so make a data folder.
COMMANDS = {
    "serve": "Run the web server, the worker and the scheduler",
    "demo": "Serve an invented region, with a login for each role",
    "prepare": "Create or upgrade the database",
    "backup": "Copy the whole database to one file, while serving",
    "restore": "Fill the database from a backup",
    "add_user": "Create a person, or give them another role",
    "issue_token": "Make an API token for a person",
    "reset_two_step": "Reset the two-step login of someone who has lost their phone",
    "import_facilities": "Add or update facilities from CSV or Excel",
    "import_worksheets": "Load worksheet history from CSV or Excel",
    "import_units": "Add or update a hospital's bed plan from CSV or Excel",
    "import_census": "Load a census of a hospital's units from CSV or Excel",
    "backtest": "Measure the outlook's error on a region's own history",
}


def main() -> None:
    arguments = sys.argv[1:]
    if arguments == ["version"] or "--version" in arguments:
        print(f"surgeboard {_version()}")
    elif arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_usage())
    else:
        _run()


def _version() -> str:
    try:
        return metadata.version("surgeboard")
    except metadata.PackageNotFoundError:  # manage.py, in a checkout that is not installed
        project = Path(__file__).resolve().parent.parent / "pyproject.toml"
        return str(tomllib.loads(project.read_text(encoding="utf-8"))["project"]["version"])


def _usage() -> str:
    lines = [
        "Usage: surgeboard COMMAND [options]",
        "",
        *(f"  {name:<20}{does}" for name, does in COMMANDS.items()),
        "",
        "surgeboard COMMAND --help    lists a command's options",
        "surgeboard help --commands   lists Django's commands too, which all work here",
        "surgeboard --version         prints the version",
    ]
    return "\n".join(lines)


def _run() -> None:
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
