from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("facilities", "0005_journal_by_action")]

    operations = []
