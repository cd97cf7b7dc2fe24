"""What an import did or would do, and the transaction that makes it all or nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities.validation_errors import errors_by_field
from sheets.problems import Problem
from sheets.records import Key, ParsedRow, RowReview

# Called with the name of a stage, the steps done and the steps in all.
Progress = Callable[[str, int, int], None]
BATCH = 2000
EXAMPLES = 50  # of rows added, and as many of rows changed


def no_progress(stage: str, done: int, total: int) -> None:
    pass


@dataclass(frozen=True)
class FieldChange:
    """One value of a record. A value that is not reported is an empty string."""

    field: str
    old: str
    new: str


@dataclass(frozen=True)
class ExampleRow:
    """A row that adds a record or, if it has `changes`, changes one."""

    row: int
    what: str
    changes: tuple[FieldChange, ...] = ()


@dataclass
class ImportOutcome:
    """Each row is counted once: added, changed, unchanged, repeated, empty or refused."""

    rows: int
    problems: list[Problem]
    notes: list[str] = field(default_factory=list)
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    repeated: int = 0
    empty: int = 0
    acceptable: bool = False  # whether the file is stored, outside a dry run
    examples: list[ExampleRow] = field(default_factory=list)  # the first rows, in the file's order

    @property
    def refused(self) -> int:
        return len({problem.row for problem in self.problems})

    def count_added(self, row: int, what: str) -> None:
        self.added += 1
        if self.added <= EXAMPLES:
            self.examples.append(ExampleRow(row, what))

    def count_changed(self, row: int, what: str, changed: Mapping[str, Sequence[object]]) -> None:
        """Count a changed row. `changed` has the old and the new value of each field."""
        self.changed += 1
        if self.changed <= EXAMPLES:
            changes = (FieldChange(name, *map(_as_shown, pair)) for name, pair in changed.items())
            self.examples.append(ExampleRow(row, what, tuple(changes)))

    def judge(self, *, skip_invalid: bool) -> None:
        usable = self.added + self.changed + self.unchanged
        self.acceptable = not self.problems or (skip_invalid and usable > 0)


def _as_shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


@contextmanager
def all_or_nothing(outcome: ImportOutcome, *, dry_run: bool, skip_invalid: bool) -> Iterator[None]:
    """Run an import in a transaction, and roll it back if it is a dry run or is not acceptable.

    A dry run does the work and undoes it, so it finds exactly what a real one would.
    """
    with transaction.atomic():
        yield
        outcome.judge(skip_invalid=skip_invalid)
        if dry_run or not outcome.acceptable:
            transaction.set_rollback(True)


def with_progress(review: RowReview[Key], total: int, progress: Progress) -> Iterator[ParsedRow]:
    for done, record in enumerate(review.records()):
        if done % BATCH == 0:
            progress("Checking", done, total)
        yield record
    progress("Checking", total, total)


def refuse_row(review: RowReview[Key], record: ParsedRow, error: ValidationError) -> None:
    """Record a service's `ValidationError` as problems of the row's columns."""
    for name, messages in errors_by_field(error).items():
        review.refuse(record, name, " ".join(messages))
