"""Django finds an app's models through this module."""

from incidents.polls.models import Poll, PollAnswer, PolledHospital

__all__ = ["Poll", "PollAnswer", "PolledHospital"]
