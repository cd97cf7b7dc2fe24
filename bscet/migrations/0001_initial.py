import django.core.validators
import django.db.models.deletion
import facilities.validators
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
            name='BedPlan',
            fields=[
                ('facility', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='+', serialize=False, to='facilities.facility')),
                ('ratios_approved_at', models.DateTimeField(null=True)),
                ('occupancy_percent', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(99999)])),
                ('ed_holds', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(99999)])),
                ('icu_beds_left', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MaxValueValidator(99999)])),
                ('house', models.JSONField(default=dict)),
                ('briefs', models.JSONField(default=list)),
                ('reserve', models.JSONField(default=list)),
                ('ratios_approved_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Census',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('occupied', models.PositiveIntegerField()),
                ('discharges', models.PositiveIntegerField()),
                ('potential_discharges', models.PositiveIntegerField()),
                ('transfers_in', models.PositiveIntegerField()),
                ('transfers_out', models.PositiveIntegerField()),
                ('blocked', models.PositiveIntegerField()),
                ('additional_open', models.PositiveIntegerField()),
                ('warnings', models.JSONField(default=list)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name_plural': 'censuses',
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Service',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=80, validators=[facilities.validators.validate_one_line])),
                ('tier', models.PositiveSmallIntegerField(choices=[(1, 'Traditional clinical'), (2, 'Non-traditional clinical'), (3, 'Non-clinical')])),
                ('bed_type', models.CharField(choices=[('medsurg', 'Med-surg'), ('adult_icu', 'Critical care'), ('peds', 'Pediatric'), ('peds_icu', 'Pediatric ICU'), ('nicu', 'Neonatal ICU'), ('psych', 'Psychiatric'), ('burn', 'Burn'), ('obstetric', 'Obstetric'), ('rehab', 'Rehabilitation'), ('other', 'Other')], max_length=20)),
                ('monitored', models.BooleanField(default=False)),
                ('patients_per_rn', models.PositiveIntegerField(validators=[django.core.validators.MinValueValidator(1, 'A ratio must be 1 or more.'), django.core.validators.MaxValueValidator(99999)])),
                ('beds_per_extender', models.PositiveIntegerField(validators=[django.core.validators.MinValueValidator(1, 'A ratio must be 1 or more.'), django.core.validators.MaxValueValidator(99999)])),
                ('incident_patients_per_rn', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1, 'A ratio must be 1 or more.'), django.core.validators.MaxValueValidator(99999)])),
                ('incident_beds_per_extender', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1, 'A ratio must be 1 or more.'), django.core.validators.MaxValueValidator(99999)])),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='services', to='facilities.facility')),
            ],
            options={
                'ordering': ['tier', 'id'],
            },
        ),
        migrations.CreateModel(
            name='SheetRecord',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sheet', models.CharField(max_length=30)),
                ('scope', models.CharField(blank=True, max_length=30)),
                ('starting', models.JSONField(null=True)),
                ('rows', models.JSONField(default=list)),
                ('changed_at', models.DateTimeField()),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
            ],
        ),
        migrations.CreateModel(
            name='TrendPoint',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('good_until', models.DateTimeField()),
                ('available', models.PositiveIntegerField(null=True)),
                ('holds', models.PositiveIntegerField(null=True)),
                ('occupied', models.PositiveIntegerField()),
                ('in_service', models.PositiveIntegerField()),
                ('counted', models.PositiveIntegerField()),
                ('units', models.PositiveIntegerField()),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
            ],
        ),
        migrations.CreateModel(
            name='Unit',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=80, validators=[facilities.validators.validate_one_line])),
                ('baseline', models.PositiveIntegerField(validators=[django.core.validators.MaxValueValidator(99999)])),
                ('additional', models.PositiveIntegerField(default=0, validators=[django.core.validators.MaxValueValidator(99999)])),
                ('aiir_beds', models.PositiveIntegerField(default=0, validators=[django.core.validators.MaxValueValidator(99999)])),
                ('active', models.BooleanField(default=True)),
                ('is_open', models.BooleanField()),
                ('openings', models.PositiveIntegerField(default=0)),
                ('census', models.OneToOneField(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='bscet.census')),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='units', to='facilities.facility')),
                ('service', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='units', to='bscet.service')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.AddField(
            model_name='census',
            name='unit',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='censuses', to='bscet.unit'),
        ),
        migrations.CreateModel(
            name='CensusRound',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'indexes': [models.Index(fields=['facility', 'observed_at'], name='censusround_timeline')],
            },
        ),
        migrations.CreateModel(
            name='HouseCount',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('ed_holds', models.PositiveIntegerField(null=True)),
                ('or_holds', models.PositiveIntegerField(null=True)),
                ('direct_admits', models.PositiveIntegerField(null=True)),
                ('isolation_available', models.PositiveIntegerField(null=True)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'indexes': [models.Index(fields=['facility', 'observed_at'], name='housecount_timeline')],
            },
        ),
        migrations.CreateModel(
            name='Meeting',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('notes', models.TextField(blank=True)),
                ('snapshot', models.JSONField()),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'indexes': [models.Index(fields=['facility', 'observed_at'], name='meeting_timeline')],
            },
        ),
        migrations.AddConstraint(
            model_name='service',
            constraint=models.UniqueConstraint(fields=('facility', 'name'), name='one_service_per_name'),
        ),
        migrations.AddConstraint(
            model_name='service',
            constraint=models.CheckConstraint(condition=models.Q(('beds_per_extender__gt', 0), ('incident_beds_per_extender__gt', 0), ('incident_patients_per_rn__gt', 0), ('patients_per_rn__gt', 0)), name='ratios_above_zero'),
        ),
        migrations.AddConstraint(
            model_name='sheetrecord',
            constraint=models.UniqueConstraint(fields=('facility', 'sheet', 'scope'), name='one_sheet'),
        ),
        migrations.AddIndex(
            model_name='trendpoint',
            index=models.Index(fields=['facility', 'at'], name='trend_timeline'),
        ),
        migrations.AddConstraint(
            model_name='unit',
            constraint=models.UniqueConstraint(condition=models.Q(('active', True)), fields=('facility', 'name'), name='one_unit_per_name'),
        ),
        migrations.AddIndex(
            model_name='census',
            index=models.Index(fields=['facility', 'observed_at'], name='census_timeline'),
        ),
        migrations.AddConstraint(
            model_name='census',
            constraint=models.CheckConstraint(condition=models.Q(('discharges__lte', models.F('occupied'))), name='discharges_are_patients'),
        ),
    ]
