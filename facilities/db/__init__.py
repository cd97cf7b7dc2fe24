"""Database mechanisms: locks, idempotency, timeouts, queueing and bulk writes."""
