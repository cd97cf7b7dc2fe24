from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("facilities", "0006_logins")]

    operations = [
        migrations.AddField(
            model_name="apitoken",
            name="read_only",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
