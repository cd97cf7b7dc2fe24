from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def find_former_codes(apps: Any, schema_editor: Any) -> None:
    """The journal holds each change of code that was made before this table."""
    FormerCode = apps.get_model("facilities", "FormerCode")
    changes = apps.get_model("facilities", "JournalEntry").objects.filter(
        action="facility.changed", data__has_key="code"
    )
    for entry in changes.select_related("facility").order_by("id"):
        code = entry.data["code"][0]
        if code != entry.facility.code:
            FormerCode.objects.update_or_create(
                facility=entry.facility, code=code, defaults={"retired_at": entry.at}
            )


class Migration(migrations.Migration):

    dependencies = [
        ('facilities', '0008_faults'),
    ]

    operations = [
        migrations.AddField(
            model_name='facility',
            name='time_zone_assumed',
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.CreateModel(
            name='FormerCode',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=64)),
                ('retired_at', models.DateTimeField()),
                ('facility', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='former_codes', to='facilities.facility')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('code', 'facility'), name='one_former_code')],
            },
        ),
        migrations.RunPython(find_former_codes, migrations.RunPython.noop),
    ]
