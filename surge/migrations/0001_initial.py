import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('facilities', '0002_api_token'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Worksheet',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('period', models.CharField(choices=[('am', 'AM'), ('pm', 'PM'), ('extra', 'Unscheduled')], max_length=5)),
                ('ed_spaces', models.PositiveIntegerField(null=True)),
                ('ed_occupied', models.PositiveIntegerField(null=True)),
                ('ed_boarding', models.PositiveIntegerField(null=True)),
                ('ed_intubated', models.PositiveIntegerField(null=True)),
                ('medsurg_beds', models.PositiveIntegerField(null=True)),
                ('medsurg_occupied', models.PositiveIntegerField(null=True)),
                ('icu_beds', models.PositiveIntegerField(null=True)),
                ('icu_occupied', models.PositiveIntegerField(null=True)),
                ('icu_intubated', models.PositiveIntegerField(null=True)),
                ('warnings', models.JSONField(default=list)),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('on_time', models.BooleanField(null=True)),
                ('superseded', models.BooleanField(default=False)),
                ('corrects', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='correction', to='surge.worksheet')),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='worksheets', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='CurrentWorksheet',
            fields=[
                ('facility', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='current_worksheet', serialize=False, to='facilities.facility')),
                ('first_date', models.DateField()),
                ('last_date', models.DateField(null=True)),
                ('last_period', models.CharField(blank=True, max_length=2)),
                ('worksheet', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='surge.worksheet')),
            ],
        ),
        migrations.AddIndex(
            model_name='worksheet',
            index=models.Index(fields=['facility', 'observed_at'], name='worksheet_timeline'),
        ),
        migrations.AddIndex(
            model_name='worksheet',
            index=models.Index(fields=['facility', 'date'], name='worksheet_day'),
        ),
        migrations.AddIndex(
            model_name='worksheet',
            index=models.Index(fields=['date', 'period'], name='worksheet_collection'),
        ),
        migrations.AddConstraint(
            model_name='worksheet',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded', False), models.Q(('period', 'extra'), _negated=True)), fields=('facility', 'date', 'period'), name='one_standing_worksheet'),
        ),
        migrations.AddConstraint(
            model_name='worksheet',
            constraint=models.CheckConstraint(condition=models.Q(('period__in', ['am', 'pm', 'extra'])), name='worksheet_period'),
        ),
        migrations.AddConstraint(
            model_name='worksheet',
            constraint=models.CheckConstraint(condition=models.Q(('ed_boarding__lte', 99999), ('ed_intubated__lte', 99999), ('ed_occupied__lte', 99999), ('ed_spaces__lte', 99999), ('icu_beds__lte', 99999), ('icu_intubated__lte', 99999), ('icu_occupied__lte', 99999), ('medsurg_beds__lte', 99999), ('medsurg_occupied__lte', 99999)), name='worksheet_counts_in_range'),
        ),
    ]
