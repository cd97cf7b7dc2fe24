"""Give the messages that are still unsent a priority, and each running diversion its end."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Q, Subquery

CRITICAL, URGENT, REMINDER = 0, 1, 3
TOPICS = {
    URGENT: "diversion disaster facility security level drill diversion.ending level.request "
    "resource.request",
    REMINDER: "worksheet.due worksheet.overdue worksheet.missing status.due overdue outlook "
    "situation accommodation.ends",
}


def prioritize(apps: Any, schema_editor: object) -> None:
    unsent = apps.get_model("alerts", "Delivery").objects.filter(state__in=["waiting", "failed"])
    for priority, names in TOPICS.items():
        keys = [Q(notice__key__startswith=f"{name}:") for name in names.split()]
        unsent.filter(Q(*keys, _connector=Q.OR)).update(priority=priority)
    unsent.filter(notice__critical_at__isnull=False).update(priority=CRITICAL)


def note_ends(apps: Any, schema_editor: object) -> None:
    statuses = apps.get_model("statewide", "CurrentStatus").objects
    end = statuses.filter(facility=OuterRef("facility")).values("diversion_until")
    conditions = apps.get_model("alerts", "Condition").objects
    conditions.filter(kind="diversion").update(ends_at=Subquery(end))


class Migration(migrations.Migration):
    dependencies = [("alerts", "0006_priorities"), ("statewide", "0001_initial")]

    operations = [
        migrations.RunPython(prioritize, migrations.RunPython.noop),
        migrations.RunPython(note_ends, migrations.RunPython.noop),
    ]
