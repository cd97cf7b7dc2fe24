"""The base class of an instrument's part of the check-in."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Generic, TypeVar

from facilities.access import Actor
from facilities.models import Facility
from facilities.web.forms.base import Form

PartForm = TypeVar("PartForm", bound=Form)
Answer = TypeVar("Answer")
Stored = TypeVar("Stored")


class CheckInPart(Generic[PartForm, Answer, Stored]):
    """A form on the check-in page, and how it is saved in the check-in's transaction."""

    template = ""  # gets the form as `part`. Empty if another part's template shows its fields.

    def form(
        self, data: Any, *, facility: Facility, now: datetime, earlier: Mapping[str, Form]
    ) -> PartForm | None:
        """Return its form, or None to ask nothing. No other part may use its fields' names.

        `earlier` holds the forms above it, by their instruments' keys.
        """
        raise NotImplementedError

    def answer(self, form: PartForm) -> Answer:
        """Turn the valid form into what `save` takes."""
        raise NotImplementedError

    def save(
        self,
        answer: Answer,
        *,
        actor: Actor,
        facility: Facility,
        observed_at: datetime | None,
        now: datetime,
    ) -> Stored:
        """Call the instrument's service. `observed_at` is None unless the counts are older."""
        raise NotImplementedError

    def summary(self, stored: Stored, facility: Facility) -> list[str]:
        """Say what was saved, in phrases that begin with a capital and have no full stop."""
        return []

    def notes(self, form: PartForm, stored: Stored) -> list[str]:
        """Return whole sentences to follow the summaries of all the parts."""
        return []
