"""The scorecard's arithmetic and its lists, with no Django and no clock.

The criteria are those of the Emergency Department Impact Status Scorecard, version 9.2023.
"""
