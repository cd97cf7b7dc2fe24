"""Downloads as CSV and Excel."""
