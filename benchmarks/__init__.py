"""Benchmarks. Each runs as `python -m benchmarks.NAME`, in a database of its own."""
