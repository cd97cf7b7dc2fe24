"""Run as a script: add a hospital with a supervisor, under two regions that list agencies."""

import os
import sys

import django


def main(in_state, *in_region):
    from facilities.management.base import migrate
    from tests.alerts.telling import list_agency
    from tests.cast import make_facility, make_person, make_region

    migrate()
    state = make_region("Empire")
    region = make_region("Harbor", state)
    make_person("supervisor", "supervisor", make_facility("0042", "Mercy General", region))
    list_agency(state, in_state)
    for name in in_region:
        list_agency(region, name)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    django.setup()
    main(*sys.argv[1:])
