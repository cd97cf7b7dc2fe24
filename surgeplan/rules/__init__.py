"""The surge plan's levels, triggers and starting checklists, with no Django and no clock.

The levels and triggers follow Placer County's Hospital Surge Plan Template, in our own words.
"""
