"""The alert topic for a recommended surge level: who may get it, and when it is outdated."""

from datetime import datetime

from alerts.services.events import last_states
from alerts.topics import Alert, register
from facilities.access import Actor
from facilities.roles import Permission
from hospital.surge.triggers import TRIGGER
from surgeplan.queries import plan_of
from surgeplan.rules.levels import name_of


@register(TRIGGER.key)
class LevelRecommended(Alert):
    def is_for(self, actor: Actor) -> bool:
        return self.place is None or actor.may(Permission.ACTIVATE, self.place)

    def overtaken(self, now: datetime) -> str:
        if (changed := super().overtaken(now)) or self.place is None:
            return changed
        recommended = int(last_states(TRIGGER, [self.place.pk]).get(self.place.pk) or 0)
        active = plan_of(self.place).level or 0
        return f"{name_of(active)} has been activated." if 0 < recommended <= active else ""
