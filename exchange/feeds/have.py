"""Hospitals' statuses as OASIS EDXL-HAVE 1.0.

HAVE has one time for a whole hospital and no mark for an old value. So a stale value is given in a
comment and never coded, except for EMS traffic, which always follows `ems`.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

from lxml import etree

from exchange.feeds import have_terms as terms
from exchange.feeds.have_xml import HAVE, NAMESPACES, Node, nested, node, organization
from hospital.ems import CLOSED
from hospital.free_beds import free_beds_of
from hospital.status import HospitalStatus
from statewide.rules.status import DisplayedElement
from statewide.rules.terms import BEDS, CLOSED_TO_EMS


def have_document(
    found: Iterable[HospitalStatus],
    listed: Mapping[int, datetime],
    reopened: Mapping[int, datetime],
) -> bytes:
    """Return the HAVE document for these statuses.

    By facility id, `listed` gives when each joined, and `reopened` when its last disaster ended.
    """
    root = etree.Element(f"{{{HAVE}}}HospitalStatus", nsmap=NAMESPACES)
    for status in found:
        facility = status.facility
        listed_at = listed.get(facility.pk, facility.region.created_at)
        root.append(_Hospital(status).entry(listed_at, reopened.get(facility.pk)))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


class _Hospital:
    def __init__(self, status: HospitalStatus) -> None:
        self._status, self._ems = status, status.ems
        # HAVE's counts are of patients who can be brought there now, and readers add them up.
        self._closed = status.ems.state == CLOSED
        self._times: list[datetime] = []  # of every report that the entry has drawn on

    def entry(self, listed_at: datetime, reopened_at: datetime | None) -> Node:
        facility = self._status.facility
        parts = [
            node("EmergencyDepartmentStatus", self._traffic(), *self._casualties()),
            node("HospitalBedCapacityStatus", *map(self._beds, terms.BED_TYPES)),
            node("HospitalFacilityStatus", *self._statuses(terms.FACILITY)),
            node("HospitalResourcesStatus", *self._statuses(terms.RESOURCES)),
        ]
        notes = [] if self._times else ["No status has been reported."]
        if self._status.error:
            notes = ["Its reports cannot be read. Call to confirm."]
        if not facility.active:
            notes.append("This facility is inactive, and no longer reports.")
        if reopened_at and not self._status.error:
            # Otherwise the reopening would look older than the closure.
            self._times.append(reopened_at)
        # A newer bed count must not make an old diversion look current.
        unconfirmed_at = self._ems.observed_at if self._ems.stale or self._ems.expired else None
        updated = node(
            "LastUpdateTime", self._time(unconfirmed_at or max(self._times, default=listed_at))
        )
        entry = node("Hospital", organization(facility, notes), *parts, updated)
        assert entry is not None
        return entry

    def _traffic(self) -> Node | None:
        ems = self._ems
        if ems.state is None or ems.observed_at is None:
            return None
        caveat = "Expired and unconfirmed" if ems.expired else "Stale" if ems.stale else ""
        reason = "; ".join(filter(None, [caveat, ", ".join(ems.services), ems.reason]))
        said = self._dated(ems.label, ems.observed_at, stale=ems.stale)
        if ems.until:
            said += f" {'Expired' if ems.expired else 'Ends'} {self._time(ems.until)}."
        if ems.unconfirmed:
            said += " Call to confirm."
        return node(
            "EMSTraffic",
            node("EMSTrafficStatus", terms.TRAFFIC[ems.state]),
            node("EMSTrafficReason", reason),
            node("CommentText", f"{said} {ems.reason}".strip()),
        )

    def _casualties(self) -> Iterator[Node | None]:
        counts = self._reported(terms.TRIAGE)
        codes = [
            node(
                "TriageCode",
                node("TriageCodeValue", terms.TRIAGE[each.key]),
                node("TriageCountQuantity", str(0 if self._closed else each.value)),
            )
            for each in counts
            if not each.stale
        ]
        if codes:
            yield node("EMSCapacity", node("TriageCodeListURN", terms.TRIAGE_LIST), *codes)
        yield from map(self._comment, counts)

    def _beds(self, field: str) -> Node | None:
        found = free_beds_of(self._status, field)
        if found is None or found.figure.beds is None:
            return None
        free = found.figure
        least = "at least " if free.uncounted else ""
        said = self._dated(f"{BEDS[field]}: {least}{free.beds}", free.observed_at, stale=free.stale)
        if found.disputed:
            said += f" Disputed: its {found.dispute}. Call to confirm."
        elif free.source == "worksheet":
            said += " From the worksheet: beds less patients."
        capacity = None
        if free.uncounted:
            said += f" Open units with no current count: {free.uncounted}."
        elif not free.stale:
            offered = 0 if self._closed else free.beds
            state = "Vacant/Available" if offered else "NotAvailable"
            count = node("AvailableCount", str(offered))
            capacity = node("Capacity", node("CapacityStatus", state), count)
        if free.holds_note:
            said += f" {free.holds_note.capitalize()}."
        if self._closed:
            said += " The hospital is closed to ambulances."
        bed_type = node("BedType", terms.BED_TYPES[field])
        return node("BedCapacity", bed_type, capacity, node("CommentText", said))

    def _statuses(self, table: Mapping[str, terms.HaveMapping]) -> Iterator[Node | None]:
        reported = self._reported(table)
        for each in reported:
            # A closure stands until it is lifted, as it does in `ems`.
            if not each.stale or (each.key == "facility_status" and each.value in CLOSED_TO_EMS):
                yield nested(table[each.key].path, table[each.key].values[each.value])
        yield from map(self._comment, reported)

    def _reported(self, keys: Iterable[str]) -> list[DisplayedElement]:
        standing = self._status.standing
        return [standing.shown(key) for key in keys if key in standing.held]

    def _comment(self, shown: DisplayedElement) -> Node | None:
        assert shown.observed_at is not None
        value = shown.term.label if shown.term else shown.value
        said = self._dated(f"{shown.label}: {value}", shown.observed_at, stale=shown.stale)
        return node("CommentText", f"{said} {shown.comment}".strip())

    def _dated(self, what: str, observed_at: datetime, *, stale: bool) -> str:
        self._times.append(observed_at)
        return f"{'Stale. ' if stale else ''}{what}, as of {self._time(observed_at)}."

    def _time(self, moment: datetime) -> str:
        return moment.astimezone(self._status.facility.zone).isoformat(timespec="seconds")
