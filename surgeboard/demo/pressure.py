"""How hard pressed each invented hospital is. Every instrument's figures follow from this."""

import math
from datetime import date
from random import Random

from surgeboard.demo.hospitals import Hospital

HISTORY_DAYS = 60
SURGE_PEAK = -16  # days from the day that the demo started
SURGE_WIDTH = 5.5  # days
SURGE_HEIGHT = 0.42
BY_WEEKDAY = (0.06, 0.07, 0.05, 0.04, 0.02, -0.04, -0.05)  # Monday first


def dice(*occasion: object) -> Random:
    """Return a random generator seeded by the arguments, so results do not depend on call order."""
    return Random(":".join(map(str, ("surgeboard", *occasion))))


def surge(day: date, started_on: date) -> float:
    """Return the surge's intensity on a day, from 0 on an ordinary day to 1 at the peak."""
    return math.exp(-((_past_peak(day, started_on) / SURGE_WIDTH) ** 2))


def strain(hospital: Hospital, day: date, started_on: date) -> float:
    """Return a hospital's strain on a day.

    It is about 0.2 in a quiet hospital, 0.5 in a busy one, 0.75 in a crowded one and 1 if overrun.
    """
    recovered = (1 + math.tanh(_past_peak(day, started_on) / SURGE_WIDTH)) / 2
    usual = hospital.before + (hospital.since - hospital.before) * recovered
    drift = 0.05 * math.sin(day.toordinal() / 2.9 + dice(hospital.code).uniform(0, math.tau))
    luck = dice(hospital.code, day).uniform(-0.04, 0.04)
    return usual + SURGE_HEIGHT * surge(day, started_on) + BY_WEEKDAY[day.weekday()] + drift + luck


def _past_peak(day: date, started_on: date) -> int:
    return (day - started_on).days - SURGE_PEAK
