"""The hospital surge indicator worksheet."""
