"""Each collection's totals for a region, stored as its worksheets arrive."""
