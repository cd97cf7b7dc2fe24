"""Run as a script: add a hospital whose AM collection fell due a moment ago, with a nurse."""

import os
import sys
from datetime import UTC, datetime, time

import django


def main(code):
    from facilities.access import Actor
    from facilities.management.base import migrate
    from facilities.roles import REPORTER
    from facilities.services.people import add_with_role
    from facilities.services.regions import add_region, change_region
    from facilities.services.registry import save_facility

    migrate()
    now = datetime.now(UTC)
    acting = {"actor": Actor.operator(), "now": now}
    # Where it is now between 10:00 and 11:00, whatever the hour of the test.
    zone = f"Etc/GMT{now.hour - 10 if now.hour < 23 else -11:+}"
    region = add_region(name=f"Region {code}", parent=None, time_zone=zone, **acting)
    region = change_region(region=region, values={"am_time": time(10, now.minute)}, **acting)
    values = {"code": code, "name": f"Hospital {code}", "region": region}
    facility = save_facility(facility=None, values=values, **acting)
    email = f"nurse{code}@example.org"
    add_with_role(place=facility, role=REPORTER, username=f"nurse{code}", email=email, **acting)
    print(email)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    django.setup()
    main(sys.argv[1])
