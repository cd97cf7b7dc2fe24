"""Importing worksheet history from a file."""
