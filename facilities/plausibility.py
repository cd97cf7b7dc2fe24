"""Something that may be true but is unlikely. It gets "is this right?", and is never refused."""

from typing import TypedDict


class PlausibilityWarning(TypedDict):
    field: str
    code: str
    message: str
