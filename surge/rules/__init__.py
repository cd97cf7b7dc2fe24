"""The worksheet's arithmetic: exact, and with no Django and no clock.

The thresholds and weights are those of the Greater New York Hospital Association's Hospital Surge
Indicator Worksheet. docs/instruments/worksheet.md gives them, and the rules added to them.
"""
