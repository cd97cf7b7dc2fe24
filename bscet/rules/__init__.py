"""The bed tool's arithmetic and lists, with no Django and no clock.

The formulas are those of the New York City Department of Health and Mental Hygiene's Bed Surge
Capacity Expansion Tool (2013). The checklists follow its appendices, in our own words.
"""
