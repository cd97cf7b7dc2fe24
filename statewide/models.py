"""Models for status reports, their element index and each facility's current status."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import models

from facilities.models import Facility, Record
from statewide.rules.status import REOPENED, ElementValue

# A query must repeat this condition to use the partial index `statusreport_diversion`.
ABOUT_DIVERSION = models.Q(stored__has_any_keys=sorted(REOPENED))


class StatusReport(Record):
    """The elements that one report set, and those that it confirmed."""

    stored = models.JSONField()
    confirmed = models.JSONField(default=list)  # the keys that were only renewed
    warnings = models.JSONField(default=list)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta(Record.Meta):
        indexes = [
            *Record.Meta.indexes,
            models.Index(
                name="statusreport_diversion",
                fields=["facility", "observed_at"],
                condition=ABOUT_DIVERSION,
            ),
        ]

    def __str__(self) -> str:
        return f"status report of {self.observed_at}"

    @property
    def values(self) -> dict[str, Any]:
        return {key: decode(key, value) for key, value in self.stored.items()}


class ElementMark(models.Model):
    """An entry in the sparse index of status reports: a report with these times holds this element.

    Every element of every report is covered by a mark: one whose span, from `observed_at` to
    `until`, holds the report's time, and that was reported no later. So as known at any moment,
    an element's latest report lies in the span of its newest mark.
    """

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    element = models.CharField(max_length=40)
    observed_at = models.DateTimeField()
    reported_at = models.DateTimeField()
    until = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(name="elementmark_timeline", fields=["facility", "element", "observed_at"])
        ]

    def __str__(self) -> str:
        return f"{self.element} at {self.observed_at}"


class CurrentStatus(models.Model):
    """A facility's current status elements, denormalized for boards.

    It is written under the facility's lock, so concurrent reports lose no element.
    """

    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.PROTECT, related_name="+"
    )
    elements = models.JSONField()  # by key: the fields of `ElementValue`
    diversion_until = models.DateTimeField(null=True, db_index=True)  # a copy, for the sweep

    class Meta:
        verbose_name_plural = "current statuses"

    def __str__(self) -> str:
        return f"status of {self.facility}"


def encode(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value


def decode(key: str, value: Any) -> Any:
    return datetime.fromisoformat(value) if value and key == "diversion_until" else value


def pack_elements(held: Mapping[str, ElementValue]) -> dict[str, list[Any]]:
    """Serialize elements for `CurrentStatus.elements`.

    The last two fields of an `ElementValue` are seldom set, and are omitted unless one is.
    """
    return {
        key: [encode(part) for part in (each if any(each[-2:]) else each[:-2])]
        for key, each in held.items()
    }


def unpack_elements(elements: Mapping[str, list[Any]]) -> dict[str, ElementValue]:
    moment, held = datetime.fromisoformat, {}
    for key, (value, observed_at, since, report, *rest) in elements.items():
        entered_at, misdated, *_ = *rest, None, None
        times = moment(observed_at), moment(since)
        late = entered_at and moment(entered_at)
        held[key] = ElementValue(decode(key, value), *times, report, late, bool(misdated))
    return held
