import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('facilities', '0002_api_token'),
    ]

    operations = [
        migrations.CreateModel(
            name='PendingRollup',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('period', models.CharField(max_length=2)),
                ('region', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.region')),
            ],
            options={
                'abstract': False,
                'constraints': [models.UniqueConstraint(fields=('region', 'date', 'period'), name='one_pendingrollup')],
            },
        ),
        migrations.CreateModel(
            name='Rollup',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('period', models.CharField(max_length=2)),
                ('facilities', models.PositiveIntegerField()),
                ('reporting', models.PositiveIntegerField()),
                ('colors', models.JSONField()),
                ('occupancy', models.JSONField()),
                ('timeliness', models.JSONField()),
                ('computed_at', models.DateTimeField()),
                ('region', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.region')),
            ],
            options={
                'abstract': False,
                'constraints': [models.UniqueConstraint(fields=('region', 'date', 'period'), name='one_rollup')],
            },
        ),
    ]
