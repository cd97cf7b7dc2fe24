"""The stored failures of background jobs."""

from django.db import models


class Fault(models.Model):
    """A hospital, region, poll or webhook for which a background job is failing.

    It has no foreign key, because storing one would wait for a lock on the row at fault.
    """

    job = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=60)  # a model's label, as in facilities.facility
    subject_id = models.BigIntegerField()
    subject_name = models.TextField()
    # The exception's type and where it was raised. Its text may hold a secret.
    error = models.TextField()
    locked = models.BooleanField(default=False)
    first_at = models.DateTimeField()
    last_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_fault_per_job_and_subject", fields=["job", "subject_type", "subject_id"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.job} for {self.subject_name}"
