"""The reports' arithmetic, with no Django and no clock."""
