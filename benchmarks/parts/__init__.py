"""The parts of the benchmark. Each measures one version, and returns rows for the table."""
