"""One hospital's instruments together."""
