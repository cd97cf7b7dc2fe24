"""The forecast’s arithmetic, with no Django and no clock."""
