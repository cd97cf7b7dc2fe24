"""The base form, and how every form is saved."""
