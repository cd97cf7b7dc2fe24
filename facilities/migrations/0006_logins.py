from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('auth', '0012_alter_user_first_name_max_length'),
        ('facilities', '0005_journal_by_action'),
    ]

    operations = [
        migrations.CreateModel(
            name='Attempts',
            fields=[
                ('key', models.CharField(max_length=64, primary_key=True, serialize=False)),
                ('count', models.IntegerField(default=0)),
                ('until', models.DateTimeField(db_index=True)),
            ],
            options={
                'verbose_name_plural': 'attempts',
            },
        ),
        migrations.AddField(
            model_name='person',
            name='has_two_step',
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name='person',
            name='login_round',
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name='person',
            name='sso_identity',
            field=models.TextField(blank=True, default='', editable=False),
        ),
        migrations.AddField(
            model_name='region',
            name='inherits_two_step',
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name='region',
            name='requires_two_step',
            field=models.BooleanField(default=False),
        ),
        migrations.AddConstraint(
            model_name='person',
            constraint=models.UniqueConstraint(condition=models.Q(('sso_identity', ''), _negated=True), fields=('sso_identity',), name='one_person_per_identity'),
        ),
    ]
