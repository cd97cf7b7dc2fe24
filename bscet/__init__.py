"""The Bed Surge Capacity Expansion Tool: the bed plan, the census and what to open next."""
