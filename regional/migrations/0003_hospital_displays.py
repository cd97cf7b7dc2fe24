import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('facilities', '0003_status_and_alerts'),
        ('regional', '0002_status_and_alerts'),
    ]

    operations = [
        migrations.AddField(
            model_name='display',
            name='facility',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='displays', to='facilities.facility'),
        ),
        migrations.AlterField(
            model_name='display',
            name='region',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='displays', to='facilities.region'),
        ),
        migrations.AddConstraint(
            model_name='display',
            constraint=models.CheckConstraint(condition=models.Q(('facility', None), ('region', None), _connector='XOR'), name='display_has_one_place'),
        ),
    ]
