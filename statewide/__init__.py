"""The statewide status terms: diversion, clinical, facility and security status, and beds."""
