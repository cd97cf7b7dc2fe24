"""Whether the work that no page shows is being done: the sweep, the outbox, the followers."""
