"""The forecast of occupancy, and its record on past data."""
