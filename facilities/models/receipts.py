"""The stored responses behind idempotency keys."""

from django.db import models

from facilities.models.people import Person


class Receipt(models.Model):
    """The response to a request with an idempotency key, kept so that a repeat stores nothing."""

    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="+")
    key = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)
    answer = models.TextField()
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_receipt", fields=["person", "key"])]

    def __str__(self) -> str:
        return self.key
