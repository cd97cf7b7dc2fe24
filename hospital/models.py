"""The model that stores status snapshots."""

from django.db import models

from facilities.models import Facility


class StatusSnapshot(models.Model):
    """A facility's status as boards and the API show it, computed once and stored.

    It is derived data, and may be deleted at any time. A reader uses it only while its stamp is
    the facility's, its code version is the reader's own, and the time is within its interval.
    """

    # With no constraint, storing a snapshot never waits for a lock on the facility's row.
    facility = models.ForeignKey(
        Facility,
        on_delete=models.CASCADE,
        related_name="snapshots",
        db_constraint=False,
        db_index=False,
    )
    # When a collection next opens, falls due or becomes overdue. A facility has one snapshot for
    # each such period, so that the next can be stored while the present one is in use.
    period_ends_at = models.DateTimeField(db_index=True)
    stamp = models.BigIntegerField()
    code_version = models.CharField(max_length=16)
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    computed_at = models.DateTimeField(db_index=True)
    # Whether the sweep has sent the alerts and reminders that this status calls for.
    swept = models.BooleanField(default=False)
    checksum = models.CharField(max_length=8)  # of the stamp and the header
    header = models.TextField()  # JSON: the board entry, the alert state and each text's hash

    # The texts come last, so that SQLite reads the columns above without passing over them.
    board_row = models.TextField()
    board_row_with_region = models.TextField()
    dispatch_row = models.TextField()
    wall_tile = models.TextField()
    map_marker = models.TextField()
    json = models.TextField()
    json_with_names = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_snapshot", fields=["facility", "period_ends_at"])
        ]

    def __str__(self) -> str:
        return f"Facility {self.facility_id} from {self.valid_from}"
