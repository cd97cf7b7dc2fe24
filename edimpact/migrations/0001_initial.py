import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('facilities', '0003_status_and_alerts'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='SpecialtyList',
            fields=[
                ('region', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='+', serialize=False, to='facilities.region')),
                ('entries', models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name='ImpactScore',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('ed_beds', models.PositiveIntegerField()),
                ('boarders', models.PositiveIntegerField()),
                ('waiting', models.PositiveIntegerField()),
                ('critical', models.PositiveIntegerField()),
                ('ambulances_waiting', models.PositiveIntegerField()),
                ('disruptions', models.JSONField(default=list)),
                ('version', models.CharField(max_length=20)),
                ('score', models.PositiveSmallIntegerField()),
                ('status', models.CharField(max_length=10)),
                ('warnings', models.JSONField(default=list)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='InternalDisaster',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('cause', models.TextField()),
                ('ended_at', models.DateTimeField(null=True)),
                ('ended_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='CurrentEd',
            fields=[
                ('facility', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='+', serialize=False, to='facilities.facility')),
                ('impact_since', models.DateTimeField(null=True)),
                ('specialties', models.JSONField(default=dict)),
                ('impact', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='edimpact.impactscore')),
                ('disaster', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='edimpact.internaldisaster')),
            ],
        ),
        migrations.CreateModel(
            name='SpecialtyReport',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('specialty', models.CharField(max_length=60)),
                ('name', models.CharField(max_length=60)),
                ('status', models.CharField(max_length=20)),
                ('begin', models.DateTimeField()),
                ('end', models.DateTimeField(null=True)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddIndex(
            model_name='impactscore',
            index=models.Index(fields=['facility', 'observed_at'], name='impactscore_timeline'),
        ),
        migrations.AddConstraint(
            model_name='impactscore',
            constraint=models.CheckConstraint(condition=models.Q(('ambulances_waiting__lte', 99999), ('boarders__lte', 99999), ('critical__lte', 99999), ('ed_beds__lte', 99999), ('waiting__lte', 99999)), name='impact_counts_in_range'),
        ),
        migrations.AddIndex(
            model_name='internaldisaster',
            index=models.Index(fields=['facility', 'observed_at'], name='internaldisaster_timeline'),
        ),
        migrations.AddConstraint(
            model_name='internaldisaster',
            constraint=models.UniqueConstraint(condition=models.Q(('ended_at', None)), fields=('facility',), name='one_open_disaster'),
        ),
        migrations.AddIndex(
            model_name='specialtyreport',
            index=models.Index(fields=['facility', 'observed_at'], name='specialtyreport_timeline'),
        ),
    ]
