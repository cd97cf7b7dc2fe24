"""The warning for a value that is unlikely but may be true. It is questioned, never refused."""

from typing import TypedDict


class PlausibilityWarning(TypedDict):
    field: str
    code: str
    message: str
