"""Changes, pushed to other systems."""
