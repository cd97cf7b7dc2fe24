"""The ED impact scorecard, specialty availability and the internal disaster declaration."""
