"""A facility's status elements at one moment, each with its own age."""

from collections.abc import Iterable, Mapping
from copy import copy
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from facilities.clock_skew import is_future_dated, is_stale
from statewide.rules.terms import BEDS, CORE, DIVERSION, ELEMENTS, LABELS, MCI, Element, StatusTerm

REOPENED: dict[str, Any] = {
    "diversion": "open",
    "diversion_services": [],
    "diversion_comment": "",
    "diversion_until": None,
}


class ElementValue(NamedTuple):
    value: Any
    observed_at: datetime
    since: datetime  # when it last took another value
    report: int  # the id of the report that gave it this value
    entered_at: datetime | None = None  # set only if it was reported after it was observed
    misdated: bool = False  # it was dated while the server's clock was fast


class Urgency(NamedTuple):
    """A shorter interval for the core statuses, as during a surge activation."""

    interval: timedelta
    since: datetime


class DisplayedElement(NamedTuple):
    """One element, ready for a page."""

    key: str
    label: str
    value: Any
    term: StatusTerm | None
    observed_at: datetime | None
    stale: bool
    comment: str = ""


class StatewideStatus:
    def __init__(
        self,
        held: Mapping[str, ElementValue],
        *,
        interval: timedelta,
        reopens: bool,
        now: datetime,
        urgency: Urgency | None = None,
    ) -> None:
        self._urgency = urgency
        self.held, self.interval, self.now = dict(held), interval, now
        end = self.value("diversion_until")
        self.expired = end is not None and end <= now
        self.reopened_at: datetime | None = None  # set until the reopening has been stored
        if self.expired and reopens:
            self._reopen(end)

    def with_urgency(self, urgency: Urgency) -> "StatewideStatus":
        urgent = copy(self)
        urgent._urgency = urgency
        return urgent

    def _reopen(self, end: datetime) -> None:
        """Set an expired diversion to open, in memory.

        The sweep stores the reopening within a minute, but readers should not have to wait for it.
        """
        # Nobody has said that it is open, so it keeps the age of the hospital's last report.
        said = self.held["diversion"]
        self.reopened_at, self.expired = max(end, said.observed_at), False
        # It is stored before any later report, so this number is below the ids of all those.
        report = self.last_report + 1
        for key, value in REOPENED.items():
            self.held[key] = ElementValue(
                value, said.observed_at, self.reopened_at, report, misdated=said.misdated
            )

    @property
    def values(self) -> dict[str, Any]:
        return {key: held.value for key, held in self.held.items()}

    def value(self, key: str) -> Any:
        """Return an element's value, or None if it has never been reported."""
        held = self.held.get(key)
        return held.value if held else None

    def is_stale(self, key: str) -> bool:
        held = self.held.get(key)
        if held is None:
            return False
        # A reopening that a fast clock brought early shows only in `since`.
        too_early = held.misdated or is_future_dated(held.since, self.now)
        return too_early or is_stale(held.observed_at, self._interval_for(key), self.now)

    @property
    def overdue(self) -> bool:
        past_due = self.overdue_at is not None and self.now > self.overdue_at
        return past_due or any(map(self.is_stale, CORE))

    @property
    def confirmed_at(self) -> datetime | None:
        """The time of the oldest of the elements that decide whether the status is overdue."""
        return min((self.held[key].observed_at for key in CORE if key in self.held), default=None)

    @property
    def overdue_at(self) -> datetime | None:
        """When the core statuses become overdue.

        If none was ever reported, this is None unless there is an `Urgency`.
        """
        start = self.confirmed_at or (self._urgency.since if self._urgency else None)
        return start and start + self._interval_for(CORE[0])

    @property
    def last_report(self) -> int:
        return max((held.report for held in self.held.values()), default=0)

    @property
    def changes_at(self) -> datetime | None:
        """The next moment at which the clock alone changes something."""
        moments = [
            self.overdue_at,
            *(h.observed_at + self._interval_for(k) for k, h in self.held.items()),
        ]
        if not self.expired:
            moments.append(self.value("diversion_until"))
        return min((moment for moment in moments if moment and moment >= self.now), default=None)

    def check(self) -> None:
        """Raise if a damaged value would otherwise fail later, inside a page."""
        _ = self.changes_at, self.exceptions
        _ = DIVERSION.terms[self.value("diversion") or "open"]
        _ = ", ".join(self.value("diversion_services") or ())
        _ = sum(held.value for key, held in self.held.items() if key in BEDS or key in MCI)

    def shown(self, key: str) -> DisplayedElement:
        held, element = self.held.get(key), ELEMENTS.get(key)
        label = BEDS.get(key) or MCI.get(key) or LABELS[key]
        if held is None:
            return DisplayedElement(key, label, None, None, None, False)
        term = element.terms[held.value] if element else None
        comment = self._comment(element) if element else ""
        return DisplayedElement(
            key, label, held.value, term, held.observed_at, self.is_stale(key), comment
        )

    @property
    def statuses(self) -> list[DisplayedElement]:
        return self._each(ELEMENTS)

    @property
    def beds(self) -> list[DisplayedElement]:
        return self._each(BEDS)

    @property
    def mci(self) -> list[DisplayedElement]:
        return self._each(MCI)

    @property
    def exceptions(self) -> list[DisplayedElement]:
        """The statuses other than diversion that are not normal."""
        return [
            self.shown(key)
            for key, element in ELEMENTS.items()
            if key != "diversion" and key in self.held and element.terms[self.value(key)].tone
        ]

    def _interval_for(self, key: str) -> timedelta:
        if self._urgency and key in CORE:
            return min(self.interval, self._urgency.interval)
        return self.interval

    def _each(self, keys: Iterable[str]) -> list[DisplayedElement]:
        return [self.shown(key) for key in keys]

    def _comment(self, element: Element) -> str:
        comments = (self.value(name) for name in element.companions if name.endswith("comment"))
        return next(comments, "") or ""
