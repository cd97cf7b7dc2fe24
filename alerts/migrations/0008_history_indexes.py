from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0007_prioritize_waiting"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="delivery",
            name="delivery_unread",
        ),
        migrations.AddIndex(
            model_name="acknowledgment",
            index=models.Index(
                condition=models.Q(("at", None)),
                fields=["person", "id"],
                name="acknowledgment_awaited",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("state", "sent"), _negated=True),
                fields=["state", "id"],
                name="delivery_not_sent",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("channel", "inbox")),
                fields=["person", "id"],
                name="delivery_inbox",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("channel", "inbox"), ("read_at", None)),
                fields=["person", "read_at"],
                name="delivery_unread",
            ),
        ),
    ]
