"""Monitoring of background work: the sweep, the outbox and the journal's followers."""
