"""Questions that a coordinator puts to hospitals, and their answers."""
