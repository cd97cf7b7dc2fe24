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

from django.db.models import QuerySet

from edimpact.models import InternalDisaster
from facilities.db.compiled_queries import compiled_query
from facilities.models import Region
from hospital.snapshots.fallback import lock_or_go_on
from regional.board.etags import BoardVersion

ADDRESSES = 128  # for which a process holds the last render
# A request may have read the clock just before the one that made the render.
_OVERLAP = timedelta(seconds=1)


class Admission(NamedTuple):
    """The region that a reader may see, and the disasters that they are shown above it."""

    region: Region
    disasters: list[InternalDisaster]


class _Render(NamedTuple):
    key: tuple[Any, ...]
    context: dict[str, Any]
    made_at: datetime
    ends_at: datetime


_Admitted = tuple[int, list[InternalDisaster]]  # the region's id, since its name may change


class SharedBoard:
    """The cached render of one URL, and the cached access checks of its readers."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: _Render | None = None
        self._admitted: dict[int, tuple[object, _Admitted]] = {}

    def refresh(
        self,
        version: BoardVersion,
        now: datetime,
        admit: Callable[[], Admission],
        render: Callable[[Region], dict[str, Any]],
    ) -> dict[str, Any]:
        """Return the context for a refresh. `admit` raises for a reader who may not see it."""
        region_id, disasters = self._admission(version, admit)
        found = self._current(version, region_id, now)
        if found is None:
            with lock_or_go_on(self._lock):
                found = self._current(version, region_id, now)
                found = found or self._render_anew(version, region_id, now, render)
        return {**found.context, "disasters": disasters}

    def _admission(self, version: BoardVersion, admit: Callable[[], Admission]) -> _Admitted:
        """Return the reader's access, cached until their roles or the open disasters change."""
        asked = version.region_id, version.rights, version.disasters
        asked_before, admitted = self._admitted.get(version.person_id, (None, None))
        if admitted is None or asked_before != asked:
            region, disasters = admit()
            admitted = region.pk, disasters
            self._admitted[version.person_id] = asked, admitted
        return admitted

    def _current(self, version: BoardVersion, region_id: int, now: datetime) -> _Render | None:
        last = self._last
        if last is None or last.key != (region_id, version.hospitals):
            return None
        return last if last.made_at - _OVERLAP <= now < last.ends_at else None

    def _render_anew(
        self,
        version: BoardVersion,
        region_id: int,
        now: datetime,
        render: Callable[[Region], dict[str, Any]],
    ) -> _Render:
        [region] = _regions(region_id)
        context = render(region)
        minute_ends_at = now.replace(second=0, microsecond=0) + timedelta(minutes=1)
        made = _Render(
            key=(region_id, version.hospitals),
            context={name: context[name] for name in ("place", "part", "changes_at")},
            made_at=now,
            ends_at=min(context["changes_at"], minute_ends_at),  # since it says what time it is
        )
        # A region with no hospitals offers each reader what their role lets them add.
        if context["hospitals"]:
            self._last = made
        return made


@compiled_query
def _regions(pk: int) -> QuerySet[Region]:
    return Region.objects.filter(pk=pk)


@lru_cache(maxsize=ADDRESSES)
def shared_board(address: str) -> SharedBoard:
    return SharedBoard()
