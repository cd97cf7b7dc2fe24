"""The models of the facilities app."""

from facilities.models.attempts import Attempts
from facilities.models.faults import Fault
from facilities.models.invitations import Invitation
from facilities.models.journal import JournalCursor, JournalEntry
from facilities.models.people import ApiToken, FormerRole, Grant, Person
from facilities.models.places import ActiveSpan, AtPlace, Facility, Place, Region, at_place
from facilities.models.receipts import Receipt
from facilities.models.records import Record

__all__ = [
    "ActiveSpan",
    "ApiToken",
    "AtPlace",
    "Attempts",
    "Facility",
    "Fault",
    "FormerRole",
    "Grant",
    "Invitation",
    "JournalCursor",
    "JournalEntry",
    "Person",
    "Place",
    "Receipt",
    "Record",
    "Region",
    "at_place",
]
