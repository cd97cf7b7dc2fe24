"""Clients of a real server. They use asyncio, to take little of the servers' CPU time."""
