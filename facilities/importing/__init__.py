"""Importing the registry from a file, and what every import shares."""
