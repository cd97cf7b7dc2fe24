"""Regions, facilities, people, roles, and the journal of changes."""
