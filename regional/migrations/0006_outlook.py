from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("regional", "0005_polls")]

    operations = []
