"""A region's surge levels, and its queue of hospitals' requests."""
