"""The base classes, fields and error handling of the REST API."""
