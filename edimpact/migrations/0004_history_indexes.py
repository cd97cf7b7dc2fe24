from django.conf import settings
from django.db import migrations, models
from django.db.models.functions import Abs, Cast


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
                Cast(Abs("facility"), models.BigIntegerField()),
                models.F("specialty"),
                models.F("observed_at"),
                name="specialty_timeline",
            ),
        ),
    ]
