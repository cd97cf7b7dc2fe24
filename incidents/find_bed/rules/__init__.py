"""The arithmetic and the tables of finding a bed, with no Django and no clock."""
