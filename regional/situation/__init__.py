"""The region at one moment: the situation report, and the board as it stood."""
