"""The map of hospitals by status."""
