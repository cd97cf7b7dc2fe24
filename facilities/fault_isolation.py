"""Confining a failure to the hospital, region, poll or webhook that caused it.

A sweep or follower passes its subjects to `run_isolated` or `run_each_isolated`. A subject that
fails is logged, stored as a `Fault` for administrators to see, and cleared when it next succeeds.
A reader that must not write, such as a board, uses `isolate`.
"""

import logging
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Generic, TypeVar

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from facilities import journal
from facilities.db import locks, timeouts
from facilities.db.outages import is_lock_conflict, is_outage, is_timeout
from facilities.models import JournalEntry
from facilities.models.faults import Fault

logger = logging.getLogger(__name__)

LOCK_WAIT = locks.STUCK_AFTER
SHORT_LOCK_WAIT = 0.05  # while looking for the row that has just timed out
NO_LOCK_WAIT = 0.001  # since 0 would mean for ever
# A follower retries on every run. The same failure is logged and stored only this often.
REPEAT_AFTER = timedelta(seconds=50)

S = TypeVar("S", bound=Model)
R = TypeVar("R")
_raising = ContextVar("raising", default=False)


@dataclass
class IsolationResult(Generic[S, R]):
    """The results that the work returned, and the error of each subject that failed."""

    results: list[R] = field(default_factory=list)
    failures: dict[S, Exception] = field(default_factory=dict)


def isolate(
    subjects: Iterable[S], work: Callable[[Sequence[S]], Iterable[R] | None]
) -> IsolationResult[S, R]:
    """Call `work` with all the subjects. If it raises, bisect them to find the ones that fail.

    Failures are logged but not stored. An outage of the whole database is raised. So is a timeout
    outside a transaction, since a reader waits only for a whole table, and each half would too.
    """
    if _raising.get():
        every = list(subjects)
        return IsolationResult(list(work(every) or ()) if every else [])
    run = _Run(work, raise_timeouts=not connection.in_atomic_block)
    run.bisect(list(subjects))
    for subject, error in run.outcome.failures.items():
        logger.error("Could not read %s", _named(subject), exc_info=error)
    return run.outcome


@contextmanager
def raising_failures() -> Iterator[None]:
    """Make `isolate` raise any failure, for work that `run_isolated` already halves and logs."""
    outer = _raising.set(True)
    try:
        yield
    finally:
        _raising.reset(outer)


def run_isolated(
    job: str,
    subjects: Iterable[S],
    work: Callable[[Sequence[S]], Iterable[R] | None],
    *,
    lock: bool = False,
    batch: int | None = None,
    complete: bool = True,
) -> IsolationResult[S, R]:
    """Do what `isolate` does, and keep the job's stored faults up to date.

    `job` is the task's function name, with ".step" added if the task calls this more than once.
    `work` gets at most `batch` subjects at a time, and must be safe to repeat. With `lock`, the
    subjects are facilities, and `work` runs in a transaction that holds their locks. A save waits
    for that transaction, so `batch` is then 1 unless it is given.

    A sweep passes all that is due, so it retries by itself and faults of other subjects are
    cleared. A caller that passes only some says `complete=False`, and retries the
    `failed_subjects`.
    """
    subjects = list(dict.fromkeys(subjects))
    if not subjects and not complete:
        return IsolationResult()
    known = {(f.subject_type, f.subject_id): f for f in Fault.objects.filter(job=job)}
    sound = [subject for subject in subjects if _key(subject) not in known]
    run, size = _Run(work, lock), batch or (1 if lock else len(sound)) or 1
    for start in range(0, len(sound), size):
        run.bisect(sound[start : start + size], LOCK_WAIT)
    run.wait_for_skipped()
    for subject in subjects:
        if _key(subject) in known:
            run.alone(subject, NO_LOCK_WAIT)

    failures = run.outcome.failures
    for subject, error in failures.items():
        _record(job, subject, error, known.get(_key(subject)))
    tried = known.keys() if complete else known.keys() & set(map(_key, subjects))
    if recovered := tried - set(map(_key, failures)):
        Fault.objects.filter(pk__in=[known[key].pk for key in recovered]).delete()
    return run.outcome


def run_each_isolated(
    job: str,
    subjects: Iterable[S],
    work: Callable[[S], R],
    *,
    lock: bool = False,
    complete: bool = True,
) -> IsolationResult[S, R]:
    """Do what `run_isolated` does, for work that takes one subject at a time."""
    return run_isolated(
        job, subjects, lambda one: [work(*one)], lock=lock, batch=1, complete=complete
    )


def consume_journal(
    job: str, cursor: str, handle: Callable[[Sequence[JournalEntry]], None]
) -> None:
    """Consume the journal, setting aside each entry that fails and retrying it on every run.

    `handle` must not depend on the entries' order.
    """

    def confined(entries: Iterable[JournalEntry]) -> None:
        run_isolated(job, entries, handle, complete=False)

    journal.consume(cursor, confined)
    if set_aside := list(failed_subjects(job, JournalEntry.objects.all())):
        with transaction.atomic():
            journal.lock_cursor(cursor)
            confined(set_aside)


def clear_faults(job: str, *, apart_from: Iterable[Model]) -> None:
    """Drop the faults of subjects that are gone, after several calls of `run_isolated`."""
    kept = set(map(_key, apart_from))
    stored = Fault.objects.filter(job=job).values_list("pk", "subject_type", "subject_id")
    if gone := [pk for pk, kind, subject_id in stored if (kind, subject_id) not in kept]:
        Fault.objects.filter(pk__in=gone).delete()


def failed_subjects(job: str, among: QuerySet[S]) -> QuerySet[S]:
    """Return the subjects for which the job last failed."""
    faults = Fault.objects.filter(job=job, subject_type=among.model._meta.label_lower)
    return among.filter(pk__in=faults.values("subject_id"))


class _Run(Generic[S, R]):
    def __init__(
        self,
        work: Callable[[Sequence[S]], Iterable[R] | None],
        lock: bool = False,
        raise_timeouts: bool = False,
    ) -> None:
        self.outcome: IsolationResult[S, R] = IsolationResult()
        self._work, self._lock, self._raise_timeouts = work, lock, raise_timeouts
        self._skipped: dict[S, None] = {}

    def bisect(self, subjects: Sequence[S], wait: float | None = None) -> None:
        error = self._attempt(subjects, wait, skip_locked=True) if subjects else None
        if error and len(subjects) == 1:
            self.outcome.failures[subjects[0]] = error
        elif error:
            half = len(subjects) // 2
            if wait and is_lock_conflict(error):
                wait = SHORT_LOCK_WAIT
            self.bisect(subjects[:half], wait)
            self.bisect(subjects[half:], wait)

    def wait_for_skipped(self) -> None:
        """Run the subjects that were skipped because they were locked, waiting for each lock.

        Most locks are held by a report, and are soon released. Once one subject fails, the rest are
        tried without waiting.
        """
        wait = LOCK_WAIT
        for subject in self._skipped:
            self.alone(subject, wait)
            if subject in self.outcome.failures:
                wait = NO_LOCK_WAIT

    def alone(self, subject: S, wait: float) -> None:
        if error := self._attempt([subject], wait, skip_locked=False):
            self.outcome.failures[subject] = error

    def _attempt(
        self, subjects: Sequence[S], wait: float | None, *, skip_locked: bool
    ) -> Exception | None:
        # In a caller's transaction, a savepoint keeps a failure from spoiling it. Otherwise none
        # is opened for mere reading, which on SQLite would keep every writer waiting.
        atomic = self._lock or (connection.in_atomic_block and wait is not None)
        try:
            with (
                timeouts.database_timeouts(lock=wait) if wait else nullcontext(),
                transaction.atomic() if atomic else nullcontext(),
            ):
                ready = self._take_locks(subjects, skip_locked) if self._lock else subjects
                results = list(self._work(ready) or ()) if ready else []
        except Exception as error:
            if is_outage(error) or (self._raise_timeouts and is_timeout(error)):
                raise
            return error
        self.outcome.results += results
        self._skipped |= dict.fromkeys(set(subjects) - set(ready))
        return None

    def _take_locks(self, subjects: Sequence[S], skip_locked: bool) -> list[S]:
        ids = [subject.pk for subject in subjects]
        held = locks.lock_available(ids) if skip_locked else locks.lock_facilities(ids)
        return [subject for subject in subjects if subject.pk in held]


def _record(job: str, subject: Model, error: Exception, before: Fault | None) -> None:
    now, cause, name = timezone.now(), _cause(error), _named(subject)
    if before and before.error == cause and abs(now - before.last_at) < REPEAT_AFTER:
        return
    logger.error("%s failed for %s, and will try again", job, name, exc_info=error)
    subject_type, subject_id = _key(subject)
    fault = Fault(
        job=job,
        subject_type=subject_type,
        subject_id=subject_id,
        subject_name=name,
        error=cause,
        locked=is_lock_conflict(error),
        first_at=min(before.first_at, now) if before else now,
        last_at=now,
    )
    Fault.objects.bulk_create(
        [fault],
        update_conflicts=True,
        unique_fields=["job", "subject_type", "subject_id"],
        update_fields=["subject_name", "error", "locked", "first_at", "last_at"],
    )


def _key(subject: Model) -> tuple[str, int]:
    return subject._meta.label_lower, subject.pk


def _named(subject: Model) -> str:
    try:
        if isinstance(subject, JournalEntry):
            return str(subject.facility or subject.region or subject)
        return str(subject)
    except Exception:  # the name may depend on the very field that is damaged
        return f"{subject._meta.verbose_name} {subject.pk}"


def _cause(error: Exception) -> str:
    """Return the error's type, and the last line of Surgeboard's own code that it came through."""
    lines = [
        f" in {module}, line {number}"
        for frame, number in traceback.walk_tb(error.__traceback__)
        if (module := frame.f_globals.get("__name__", "")).partition(".")[0] in settings.OWN_APPS
        and frame.f_code.co_filename not in (__file__, timeouts.__file__)
    ]
    return type(error).__name__ + "".join(lines[-1:])
