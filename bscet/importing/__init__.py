"""Loading a bed plan or a census from a table."""
