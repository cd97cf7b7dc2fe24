"""The forecast of occupancy, and its accuracy on past data."""
