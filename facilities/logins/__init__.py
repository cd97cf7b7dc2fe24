"""Logging in: two-step codes, single sign-on, throttling, and when a login ends."""
