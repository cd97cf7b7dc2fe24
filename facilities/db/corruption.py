"""The errors that reading a damaged JSON column can raise."""

DAMAGED = (AttributeError, LookupError, TypeError, ValueError)
