from typing import Any

from django.db import migrations


def find_former_roles(apps: Any, schema_editor: Any) -> None:
    """Give each person who has no role the last one that the journal says they lost."""
    people = apps.get_model("facilities", "Person").objects.filter(grants=None)
    unplaced = dict(people.values_list("username", "pk"))
    if not unplaced:
        return
    removals = apps.get_model("facilities", "JournalEntry").objects.filter(action="role.revoked")
    last = {entry.data.get("username"): entry for entry in removals.order_by("id").iterator()}
    former_role = apps.get_model("facilities", "FormerRole")
    former_role.objects.bulk_create(
        former_role(
            person_id=unplaced[username],
            role=entry.data["role"],
            facility_id=entry.facility_id,
            region_id=entry.region_id,
            ended_at=entry.at,
        )
        for username, entry in last.items()
        if username in unplaced
    )


class Migration(migrations.Migration):
    dependencies = [("facilities", "0010_invitations")]

    operations = [migrations.RunPython(find_former_roles, migrations.RunPython.noop)]
