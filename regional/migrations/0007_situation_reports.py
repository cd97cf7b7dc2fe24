from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("regional", "0006_outlook")]

    operations = []
