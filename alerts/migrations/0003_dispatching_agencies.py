from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('alerts', '0002_status_and_alerts'),
    ]

    operations = [
        migrations.AddField(
            model_name='agency',
            name='dispatches',
            field=models.BooleanField(default=False),
        ),
    ]
