import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("facilities", "0011_find_former_roles"),
    ]

    operations = [
        # AlterField would copy the whole table on SQLite, only to drop an index.
        migrations.SeparateDatabaseAndState(
            database_operations=[
                migrations.RunSQL(
                    "DROP INDEX facilities_journalentry_facility_id_46e7c081",
                    "CREATE INDEX facilities_journalentry_facility_id_46e7c081 "
                    "ON facilities_journalentry (facility_id)",
                ),
                migrations.RunSQL(
                    "DROP INDEX facilities_journalentry_region_id_006f4351",
                    "CREATE INDEX facilities_journalentry_region_id_006f4351 "
                    "ON facilities_journalentry (region_id)",
                ),
            ],
            state_operations=[
                migrations.AlterField(
                    model_name="journalentry",
                    name="facility",
                    field=models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="facilities.facility",
                    ),
                ),
                migrations.AlterField(
                    model_name="journalentry",
                    name="region",
                    field=models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="facilities.region",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(fields=["at", "id"], name="journal_by_time"),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(fields=["facility", "id"], name="journal_of_facility"),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(fields=["region", "id"], name="journal_of_region"),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(("position", None)), fields=["id"], name="journal_unnumbered"
            ),
        ),
    ]
