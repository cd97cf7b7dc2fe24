"""Reading tables from files. Knows nothing of hospitals."""
