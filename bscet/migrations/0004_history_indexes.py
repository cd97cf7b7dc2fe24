import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bscet", "0003_misdated_and_amended"),
        ("facilities", "0011_find_former_roles"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        # AlterField would copy the whole table on SQLite, only to drop an index.
        migrations.SeparateDatabaseAndState(
            database_operations=[
                migrations.RunSQL(
                    "DROP INDEX bscet_census_unit_id_28c5b2f9",
                    "CREATE INDEX bscet_census_unit_id_28c5b2f9 ON bscet_census (unit_id)",
                ),
            ],
            state_operations=[
                migrations.AlterField(
                    model_name="census",
                    name="unit",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="censuses",
                        to="bscet.unit",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="census",
            index=models.Index(fields=["unit", "observed_at"], name="census_of_unit"),
        ),
        migrations.AddIndex(
            model_name="housecount",
            index=models.Index(
                condition=models.Q(("ed_holds__isnull", False)),
                fields=["facility", "observed_at"],
                name="house_ed_holds",
            ),
        ),
        migrations.AddIndex(
            model_name="housecount",
            index=models.Index(
                condition=models.Q(("or_holds__isnull", False)),
                fields=["facility", "observed_at"],
                name="house_or_holds",
            ),
        ),
        migrations.AddIndex(
            model_name="housecount",
            index=models.Index(
                condition=models.Q(("direct_admits__isnull", False)),
                fields=["facility", "observed_at"],
                name="house_direct_admits",
            ),
        ),
        migrations.AddIndex(
            model_name="housecount",
            index=models.Index(
                condition=models.Q(("isolation_available__isnull", False)),
                fields=["facility", "observed_at"],
                name="house_isolation_available",
            ),
        ),
    ]
