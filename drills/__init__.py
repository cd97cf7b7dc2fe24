"""Breaks an installation of its own under load. See docs/developing/drills.md."""
