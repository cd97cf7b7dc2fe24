"""The worksheet's arithmetic: exact, and with no Django and no clock.

The thresholds and weights are those of the Greater New York Hospital Association's Hospital Surge
Indicator Worksheet. docs/scoring.md gives them, with the decisions made where it is silent.
"""
