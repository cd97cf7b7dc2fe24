"""Webhooks, which push changes to other systems."""
