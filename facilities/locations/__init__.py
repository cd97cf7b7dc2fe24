"""Where a facility is: whether its coordinates are plausible, and which time zone it keeps."""
