"""The journal as other systems see it, in the change feed and in webhooks."""
