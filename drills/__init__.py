"""Breaks an installation of its own under load. See docs/drills.md."""
