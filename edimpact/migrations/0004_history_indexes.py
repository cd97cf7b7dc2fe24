from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("edimpact", "0003_misdated"),
        ("facilities", "0011_find_former_roles"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="specialtyreport",
            index=models.Index(
                fields=["facility", "specialty", "observed_at"], name="specialty_timeline"
            ),
        ),
    ]
