"""The models of uploads. Their tables and migrations are under the `regional` app label."""

from django.db import models

from facilities.models import AtPlace, Facility, Person, Region
from facilities.web.url_patterns import place_url

# A file up to this size is checked and applied in the request, so it needs no worker.
SMALL_BYTES = 128 * 1024


class Upload(AtPlace, models.Model):
    """A file that is being imported. Only the person who sent it sees it."""

    class Step(models.TextChoices):
        COLUMNS = "columns", "Columns to confirm"
        CHECKING = "checking", "Being checked"
        PREVIEW = "preview", "Checked, not imported yet"
        APPLYING = "applying", "Being imported"
        DONE = "done", "Imported"
        FAILED = "failed", "Stopped"

    WORKING = (Step.CHECKING, Step.APPLYING)
    ENDED = (Step.DONE, Step.FAILED)

    key = models.CharField(max_length=32, unique=True)
    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, null=True, on_delete=models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    created_at = models.DateTimeField()

    step = models.CharField(max_length=10, choices=Step, default=Step.COLUMNS)
    survey = models.JSONField(default=dict)  # sheets, headers, and samples by header
    mapping = models.JSONField(default=dict)  # a header by field, or "" for none
    remembered = models.BooleanField(default=False)  # the mapping is an earlier upload's
    answers = models.JSONField(default=dict)  # sheet, encoding, period, date_order, time_zone
    asked = models.JSONField(default=list)  # the answers that reading the file showed it to need
    error = models.TextField(blank=True)  # why the file as a whole could not be used
    # Counts the checks, so that a preview left open cannot apply columns that it did not show.
    revision = models.PositiveIntegerField(default=0)
    skip_invalid = models.BooleanField(default=False)
    result = models.JSONField(default=dict)

    queued_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease = models.CharField(max_length=32, blank=True)
    leased_until = models.DateTimeField(null=True)
    stage = models.CharField(max_length=40, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)  # 0 while there is nothing to count

    class Meta:
        app_label = "regional"
        constraints = [
            models.CheckConstraint(
                name="upload_has_one_place",
                condition=models.Q(facility=None) ^ models.Q(region=None),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{place_url('imports', self.place)}{self.key}/"

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL_BYTES

    @property
    def has_begun(self) -> bool:
        """Whether applying has started, so that some rows may already be stored."""
        return self.step == self.Step.APPLYING and self.attempts > 0


class UploadContent(models.Model):
    """An upload's bytes and problems, kept in the database since a worker may be on another host.

    They have their own table, since SQLite would write the bytes again with each progress update.
    """

    upload = models.OneToOneField(Upload, primary_key=True, on_delete=models.CASCADE)
    file = models.BinaryField()  # emptied once the upload has ended
    problems = models.BinaryField(default=b"")

    class Meta:
        app_label = "regional"

    def __str__(self) -> str:
        return str(self.upload)


class ColumnChoice(models.Model):
    """The columns last confirmed for a place, a kind of file and a set of headers."""

    key = models.CharField(max_length=64, unique=True)  # a digest of those three
    mapping = models.JSONField()

    class Meta:
        app_label = "regional"

    def __str__(self) -> str:
        return self.key
