"""Who is still to be told that a surge level is recommended."""

from alerts.topics import Alert, register
from facilities.access import Actor
from facilities.roles import Permission
from hospital.surge.triggers import TRIGGER


@register(TRIGGER.key)
class LevelRecommended(Alert):
    def is_for(self, actor: Actor) -> bool:
        return self.place is None or actor.may(Permission.ACTIVATE, self.place)
