import django.core.validators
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
            name='SurgePlan',
            fields=[
                ('facility', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='+', serialize=False, to='facilities.facility')),
                ('edited', models.JSONField(default=dict)),
                ('own_contacts', models.JSONField(null=True)),
                ('surge_beds', models.PositiveIntegerField(blank=True, null=True, validators=[django.core.validators.MaxValueValidator(99999)])),
                ('shift_hours', models.PositiveSmallIntegerField(default=8, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(24)])),
                ('delays', models.JSONField(default=dict)),
                ('level', models.PositiveSmallIntegerField(null=True)),
                ('level_since', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Activation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('drill', models.BooleanField()),
                ('level', models.PositiveSmallIntegerField()),
                ('commander', models.CharField(blank=True, max_length=150)),
                ('started_at', models.DateTimeField()),
                ('ended_at', models.DateTimeField(null=True)),
                ('plan', models.JSONField()),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='activations', to='facilities.facility')),
            ],
        ),
        migrations.CreateModel(
            name='DelayReport',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('triage', models.PositiveIntegerField(null=True)),
                ('turnaround', models.PositiveIntegerField(null=True)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='LevelChange',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('level', models.PositiveSmallIntegerField()),
                ('reason', models.TextField()),
                ('commander', models.CharField(blank=True, max_length=150)),
                ('activation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='changes', to='surgeplan.activation')),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='LevelRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('drill', models.BooleanField(default=False)),
                ('outcome', models.CharField(blank=True, max_length=10)),
                ('note', models.TextField(blank=True)),
                ('decided_at', models.DateTimeField(null=True)),
                ('level', models.PositiveSmallIntegerField()),
                ('reason', models.TextField()),
                ('decided_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ResourceRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('drill', models.BooleanField(default=False)),
                ('outcome', models.CharField(blank=True, max_length=10)),
                ('note', models.TextField(blank=True)),
                ('decided_at', models.DateTimeField(null=True)),
                ('what', models.CharField(max_length=200)),
                ('quantity', models.PositiveIntegerField()),
                ('needed_by', models.DateTimeField()),
                ('activation', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='resource_requests', to='surgeplan.activation')),
                ('decided_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Tick',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('step', models.CharField(max_length=30)),
                ('at', models.DateTimeField()),
                ('activation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='ticks', to='surgeplan.activation')),
                ('by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Accommodation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('observed_at', models.DateTimeField()),
                ('reported_at', models.DateTimeField()),
                ('office', models.CharField(max_length=200)),
                ('contact', models.CharField(max_length=200)),
                ('problem', models.TextField()),
                ('beds', models.PositiveIntegerField()),
                ('facts', models.JSONField(default=list)),
                ('other', models.TextField(blank=True)),
                ('granted', models.BooleanField(null=True)),
                ('given_by', models.CharField(blank=True, max_length=200)),
                ('conditions', models.TextField(blank=True)),
                ('starts_at', models.DateTimeField(null=True)),
                ('ends_at', models.DateTimeField(db_index=True, null=True)),
                ('facility', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='facilities.facility')),
                ('reported_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'indexes': [models.Index(fields=['facility', 'observed_at'], name='accommodation_timeline')],
                'constraints': [models.CheckConstraint(condition=models.Q(models.Q(('granted', True), _negated=True), models.Q(('ends_at__gt', models.F('starts_at')), ('ends_at__isnull', False), ('starts_at__isnull', False)), _connector='OR'), name='permission_has_a_term')],
            },
        ),
        migrations.AddConstraint(
            model_name='activation',
            constraint=models.UniqueConstraint(condition=models.Q(('ended_at', None)), fields=('facility', 'drill'), name='one_running_activation'),
        ),
        migrations.AddConstraint(
            model_name='activation',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('ended_at__isnull', False), ('level', 0)), models.Q(('ended_at', None), ('level__range', (1, 4))), _connector='OR'), name='ended_means_no_level'),
        ),
        migrations.AddIndex(
            model_name='delayreport',
            index=models.Index(fields=['facility', 'observed_at'], name='delayreport_timeline'),
        ),
        migrations.AddIndex(
            model_name='levelchange',
            index=models.Index(fields=['facility', 'observed_at'], name='levelchange_timeline'),
        ),
        migrations.AddIndex(
            model_name='levelrequest',
            index=models.Index(fields=['facility', 'observed_at'], name='levelrequest_timeline'),
        ),
        migrations.AddIndex(
            model_name='resourcerequest',
            index=models.Index(fields=['facility', 'observed_at'], name='resourcerequest_timeline'),
        ),
        migrations.AddConstraint(
            model_name='tick',
            constraint=models.UniqueConstraint(fields=('activation', 'step'), name='one_tick'),
        ),
    ]
