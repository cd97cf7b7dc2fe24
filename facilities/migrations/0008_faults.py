from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("facilities", "0007_token_scopes"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fault",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("job", models.CharField(max_length=60)),
                ("subject_type", models.CharField(max_length=60)),
                ("subject_id", models.BigIntegerField()),
                ("subject_name", models.TextField()),
                ("error", models.TextField()),
                ("locked", models.BooleanField(default=False)),
                ("first_at", models.DateTimeField()),
                ("last_at", models.DateTimeField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("job", "subject_type", "subject_id"),
                        name="one_fault_per_job_and_subject",
                    )
                ],
            },
        ),
    ]
