"""The feeds that follow a published standard."""
