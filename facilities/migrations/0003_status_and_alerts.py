import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('facilities', '0002_api_token'),
    ]

    operations = [
        migrations.AddField(
            model_name='region',
            name='ed_impact_hours',
            field=models.PositiveSmallIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(168)]),
        ),
        migrations.AddField(
            model_name='region',
            name='reopen_diversions',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='region',
            name='status_hours',
            field=models.PositiveSmallIntegerField(default=24, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(168)]),
        ),
    ]
