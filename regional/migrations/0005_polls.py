from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("regional", "0004_uploads")]

    operations = []
