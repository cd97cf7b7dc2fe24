import django.contrib.auth.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import facilities.models.places
import facilities.validators


class Migration(migrations.Migration):
    dependencies = [
        ("facilities", "0009_assumed_zones_and_former_codes"),
    ]

    operations = [
        migrations.CreateModel(
            name="FormerRole",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=20)),
                ("ended_at", models.DateTimeField()),
                (
                    "facility",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="facilities.facility",
                    ),
                ),
                (
                    "person",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="former_role",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="facilities.region",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("facility__isnull", False), ("region", None)),
                            models.Q(("facility", None), ("region__isnull", False)),
                            _connector="OR",
                        ),
                        name="former_role_at_one_place",
                    )
                ],
            },
            bases=(facilities.models.places.AtPlace, models.Model),
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=20)),
                (
                    "full_name",
                    models.CharField(
                        blank=True,
                        max_length=150,
                        validators=[facilities.validators.validate_one_line],
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254)),
                (
                    "username",
                    models.CharField(
                        blank=True,
                        max_length=150,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                    ),
                ),
                ("sent_at", models.DateTimeField()),
                ("times_sent", models.PositiveIntegerField(default=0)),
                ("mailed", models.BooleanField(default=False)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "facility",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="facilities.facility",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="facilities.region",
                    ),
                ),
                (
                    "sent_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("facility__isnull", False), ("region", None)),
                            models.Q(("facility", None), ("region__isnull", False)),
                            _connector="OR",
                        ),
                        name="invitation_to_one_place",
                    )
                ],
            },
            bases=(facilities.models.places.AtPlace, models.Model),
        ),
    ]
