"""Reports on a span of dates: compliance, hours, the heat map and trends."""
