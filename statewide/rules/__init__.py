"""The status terms and how a report changes them, with no Django and no clock.

The terms follow the Statewide Hospital Status Information System and OASIS EDXL-HAVE 1.0. The
one-line meanings are our own.
"""
