from facilities.models.attempts import Attempts
from facilities.models.journal import JournalCursor, JournalEntry
from facilities.models.people import ApiToken, Grant, Person
from facilities.models.places import ActiveSpan, Facility, Place, Region
from facilities.models.receipts import Receipt
from facilities.models.records import Record

__all__ = [
    "ActiveSpan",
    "ApiToken",
    "Attempts",
    "Facility",
    "Grant",
    "JournalCursor",
    "JournalEntry",
    "Person",
    "Place",
    "Receipt",
    "Record",
    "Region",
]
