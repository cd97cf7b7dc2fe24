from datetime import timedelta
from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

SPAN = timedelta(days=14)


def index_every_report(apps: Any, schema_editor: Any) -> None:
    """Give each element of each report a mark that covers it, a facility at a time."""
    reports = apps.get_model("statewide", "StatusReport").objects
    mark_model = apps.get_model("statewide", "ElementMark")
    for pk in list(apps.get_model("facilities", "Facility").objects.values_list("pk", flat=True)):
        own = reports.filter(facility=pk).order_by("observed_at", "id")
        marks = []
        last: dict[str, Any] = {}
        for stored, observed_at, reported_at in own.values_list(
            "stored", "observed_at", "reported_at"
        ):
            for key in stored if isinstance(stored, dict) else ():
                mark = last.get(key)
                if mark is None or observed_at > mark.until or reported_at < mark.reported_at:
                    last[key] = mark_model(
                        facility_id=pk,
                        element=key[:40],
                        observed_at=observed_at,
                        reported_at=reported_at,
                        until=observed_at + SPAN,
                    )
                    marks.append(last[key])
        mark_model.objects.bulk_create(marks, batch_size=1000)


class Migration(migrations.Migration):
    dependencies = [
        ("facilities", "0011_find_former_roles"),
        ("statewide", "0002_misdated"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ElementMark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("element", models.CharField(max_length=40)),
                ("observed_at", models.DateTimeField()),
                ("reported_at", models.DateTimeField()),
                ("until", models.DateTimeField()),
            ],
        ),
        migrations.AddIndex(
            model_name="statusreport",
            index=models.Index(
                condition=models.Q(
                    (
                        "stored__has_any_keys",
                        ["diversion", "diversion_comment", "diversion_services", "diversion_until"],
                    )
                ),
                fields=["facility", "observed_at"],
                name="statusreport_diversion",
            ),
        ),
        migrations.AddField(
            model_name="elementmark",
            name="facility",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="facilities.facility",
            ),
        ),
        migrations.AddIndex(
            model_name="elementmark",
            index=models.Index(
                fields=["facility", "element", "observed_at"], name="elementmark_timeline"
            ),
        ),
        migrations.RunPython(index_every_report, migrations.RunPython.noop),
    ]
