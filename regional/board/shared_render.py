"""One render of a board for all the readers who refresh it at the same version.

Whoever may see a region sees all its hospitals, so a render holds nothing of its reader. It is
used only while the sum of the region's stamps is the one that it was made for, so it cannot go
stale.
"""

import threading
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from edimpact.models import InternalDisaster
from facilities.models import Region
from facilities.web.fragments import Part
from regional.board.etags import BoardVersion

ADDRESSES = 128  # for which a process holds the last render
LASTS = timedelta(minutes=1)  # since a render says what time it is
_PATIENCE = 5  # seconds, after which a reader stops waiting for another's render
# A request may have read the clock just before the one that made the render.
_OVERLAP = timedelta(seconds=1)


class Admission(NamedTuple):
    """The region that a reader may see, and the disasters that they are shown above it."""

    region: Region
    disasters: list[InternalDisaster]


class _Render(NamedTuple):
    hospitals: tuple[Any, ...]
    region_id: int
    part: Part
    made_at: datetime
    changes_at: datetime


class SharedBoard:
    """The last render of one address, and the readers who have been admitted to it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._render: _Render | None = None
        self._admitted: dict[int, tuple[object, Admission]] = {}

    def refresh(
        self,
        version: BoardVersion,
        now: datetime,
        admit: Callable[[], Admission],
        render: Callable[[Admission], dict[str, Any]],
    ) -> dict[str, Any]:
        """Return the context for a refresh. `admit` raises for a reader who may not see it."""
        person, rights = version.person_id, (version.rights, version.disasters)
        admitted_with, admission = self._admitted.get(person, (None, None))
        found = self._current(version, now)
        if not (
            found
            and admission
            and admitted_with == rights
            and admission.region.pk == found.region_id
        ):
            admission = admit()
            self._admitted[person] = rights, admission
        if not found:
            held = self._lock.acquire(timeout=_PATIENCE)
            try:
                if not (found := self._current(version, now)):
                    return self._keep(version, now, render(admission))
            finally:
                if held:
                    self._lock.release()
        return {
            "place": admission.region,
            "disasters": admission.disasters,
            "part": found.part,
            "changes_at": found.changes_at,
        }

    def _current(self, version: BoardVersion, now: datetime) -> _Render | None:
        last = self._render
        if last is None or last.hospitals != version.hospitals:
            return None
        minute_ends_at = last.made_at.replace(second=0, microsecond=0) + LASTS
        return (
            last if last.made_at - _OVERLAP <= now < min(last.changes_at, minute_ends_at) else None
        )

    def _keep(
        self, version: BoardVersion, now: datetime, context: dict[str, Any]
    ) -> dict[str, Any]:
        # A region with no hospitals offers each reader what their role lets them add.
        if context["hospitals"]:
            self._render = _Render(
                version.hospitals, context["place"].pk, context["part"], now, context["changes_at"]
            )
        return context


@lru_cache(maxsize=ADDRESSES)
def shared_board(address: str) -> SharedBoard:
    return SharedBoard()
