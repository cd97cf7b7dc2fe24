import django.core.serializers.json
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('facilities', '0004_nhsn_id'),
        ('regional', '0005_polls'),
    ]

    operations = [
        migrations.CreateModel(
            name='Outlook',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('due_at', models.DateTimeField(db_index=True, null=True)),
                ('changed_from', models.CharField(blank=True, max_length=13)),
                ('imported', models.BooleanField(default=False)),
                ('turn', models.PositiveIntegerField(default=0)),
                ('computed_at', models.DateTimeField(null=True)),
                ('worksheet_id', models.BigIntegerField(null=True)),
                ('rank', models.PositiveSmallIntegerField(null=True)),
                ('prospects', models.JSONField(default=list, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ('learned', models.JSONField(default=dict)),
                ('facility', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='outlook', to='facilities.facility')),
                ('region', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='outlook', to='facilities.region')),
            ],
        ),
        migrations.CreateModel(
            name='OutlookTally',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('component', models.CharField(max_length=20)),
                ('days_ahead', models.PositiveSmallIntegerField()),
                ('checked', models.PositiveIntegerField()),
                ('errors', models.FloatField()),
                ('last_value_errors', models.FloatField()),
                ('held', models.PositiveIntegerField()),
                ('outlook', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='regional.outlook')),
            ],
        ),
        migrations.AddConstraint(
            model_name='outlook',
            constraint=models.CheckConstraint(condition=models.Q(('facility', None), ('region', None), _connector='XOR'), name='outlook_has_one_place'),
        ),
        migrations.AddConstraint(
            model_name='outlooktally',
            constraint=models.UniqueConstraint(fields=('outlook', 'component', 'days_ahead'), name='one_outlook_tally'),
        ),
    ]
