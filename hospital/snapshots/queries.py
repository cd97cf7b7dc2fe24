"""Reading snapshots. Nothing here writes or takes a lock."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from django.db.models import F, FilteredRelation, Q, QuerySet
from django.utils import timezone

from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility
from facilities.web.fragments import Rows
from hospital.models import StatusSnapshot
from hospital.snapshots import fallback
from hospital.snapshots.code_version import CODE_VERSION
from hospital.snapshots.content import Rendering, Snapshot, from_record, take_snapshot
from hospital.status import HospitalStatus

T = TypeVar("T")
_FEW_ROWS = 25
_HEAD = ["current__id", "current__valid_until", "current__checksum", "current__header"]


def _with_current_snapshot(facilities: QuerySet[Facility], now: datetime) -> QuerySet[Facility]:
    """Join each facility to any snapshot that is right at `now`, under the name `current`."""
    is_current = Q(
        snapshots__stamp=F("stamp"),
        snapshots__code_version=CODE_VERSION,
        snapshots__valid_from__lte=now,
        snapshots__valid_until__gt=now,
    )
    return facilities.alias(current=FilteredRelation("snapshots", condition=is_current)).order_by()


def read_snapshots(
    facilities: QuerySet[Facility], rendering: Rendering, now: datetime, *, preload: str = ""
) -> list[Snapshot]:
    """Return a snapshot of each facility, in no order. It takes one query if all are stored.

    `load_texts` gives their texts. `preload` names a column that the caller wants of them all.
    """
    columns = [*_HEAD, f"current__{preload}"] if preload else _HEAD
    found: dict[int, Snapshot] = {}
    missing: dict[int, int] = {}
    for row in _with_current_snapshot(facilities, now).values_list("pk", "stamp", *columns):
        pk, stamp, stored_id = row[:3]
        snapshot = from_record(*row[:6]) if stored_id else None
        if snapshot and preload:
            snapshot.texts[preload] = row[6]
            if rendering.hash(row[6]) != snapshot.hashes[preload]:
                snapshot = None
        if snapshot:
            found[pk] = snapshot
        else:
            missing[pk] = stamp
    if missing:
        work = partial(_take, rendering)
        computed = fallback.compute(missing, rendering.columns[0], work, now)
        found.update((pk, each.value) for pk, each in computed.items())
    return list(found.values())


class TextRef(NamedTuple):
    """Where to find one text of a snapshot. It is small, so that a shared render can hold many."""

    facility_id: int
    stored_id: int | None
    column: str
    hash: str
    text: str | None  # if it is in memory


def text_ref(snapshot: Snapshot, column: str) -> TextRef:
    text = snapshot.texts.get(column)
    return TextRef(snapshot.facility_id, snapshot.stored_id, column, snapshot.hashes[column], text)


def load_texts(refs: Sequence[TextRef], rendering: Rendering, now: datetime) -> list[str]:
    """Return each text. One that has since been replaced, or is damaged, is recomputed."""
    texts = {ref: ref.text for ref in refs if ref.text is not None}
    if wanted := [ref for ref in refs if ref.text is None]:
        ids, columns = [ref.stored_id or 0 for ref in wanted], sorted({r.column for r in wanted})
        stored = {row["pk"]: row for row in _text_reader(*columns)(ids)}
        for ref in wanted:
            text = stored.get(ref.stored_id, {}).get(ref.column, "")
            if rendering.hash(text) == ref.hash:
                texts[ref] = text
    if lost := [ref for ref in refs if ref not in texts]:
        owners = {ref.facility_id for ref in lost}
        fresh = fallback.compute_afresh(owners, partial(_take, rendering), now)
        texts.update((ref, fresh[ref.facility_id].value.texts[ref.column]) for ref in lost)
    return [texts[ref] for ref in refs]


def lazy_rows(refs: Sequence[TextRef], rendering: Rendering) -> Rows:
    """Return a page's rows, of which only those that a browser lacks are ever loaded."""
    held = list(refs)

    def load(positions: Sequence[int]) -> list[str]:
        texts = load_texts([held[at] for at in positions], rendering, timezone.now())
        if len(positions) <= _FEW_ROWS:  # Other readers of this render will lack the same few.
            for at, text in zip(positions, texts, strict=True):
                held[at] = held[at]._replace(text=text)
        return texts

    return Rows([ref.hash for ref in refs], load)


def derive(
    facilities: QuerySet[Facility], name: str, work: Callable[[HospitalStatus], T], now: datetime
) -> dict[int, fallback.Computed[T]]:
    """Return by id what `work` makes of each status, for a view that no stored text can serve.

    Such a view depends on its question, as find a bed does. See `fallback.compute` for `name`.
    """
    return fallback.compute(dict(facilities.order_by().values_list("pk", "stamp")), name, work, now)


def unswept(facilities: QuerySet[Facility], now: datetime) -> dict[int, Snapshot | None]:
    """Map the id of each facility whose status no sweep has seen to its snapshot, or None."""
    pending = _with_current_snapshot(facilities, now).filter(
        Q(current__id=None) | Q(current__swept=False)
    )
    return {
        row[0]: from_record(*row) if row[2] else None
        for row in pending.values_list("pk", "stamp", *_HEAD)
    }


def first_change(snapshots: Iterable[Snapshot | fallback.Computed[T]], now: datetime) -> datetime:
    """Return the moment at which the clock first outdates any of them."""
    return min((each.changes_at for each in snapshots), default=now + timedelta(days=1))


@cache
def _text_reader(*columns: str) -> Callable[[list[int]], list[dict[str, Any]]]:
    @compiled_query
    def read(ids: list[int]) -> Any:
        return StatusSnapshot.objects.filter(pk__in=ids).values("pk", *columns)

    return read


def _take(rendering: Rendering, status: HospitalStatus) -> Snapshot:
    return take_snapshot(status, rendering)
