"""The surge plan with the other instruments: its triggers, the incident page and the report."""
