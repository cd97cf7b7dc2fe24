"""What the import commands share: their options, the progress bar and the summary."""

import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rich.console
import rich.progress
from django.core.management import CommandError, CommandParser

from facilities.importing.outcome import ImportOutcome, Progress, no_progress
from facilities.management.base import DatabaseCommand
from facilities.wording import count_noun
from sheets.headers import FileLayout
from sheets.limits import MAX_BYTES
from sheets.problems import SheetError, describe
from sheets.table import Table, read_table

_REMEDIES = {
    "mapping": 'Name a column with --map "field=Header".',
    "sheet": 'Name one with --sheet "Name".',
    "encoding": "An encoding is named as in --encoding cp850.",
    "date_order": "Give --date-order mdy (month first), dmy (day first) or ymd (year first).",
    "period": "Give --period am or --period pm, or name a column with --map period=Header.",
    "midnight": "Give --midnight date or --midnight moment.",
}


class ImportCommand(DatabaseCommand):
    layout: FileLayout
    noun: tuple[str, str]  # what a row becomes: one, and several

    def run_import(
        self, table: Table, progress: Progress, options: dict[str, Any]
    ) -> ImportOutcome:
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a CSV, xlsx, xls or ods file")
        parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")
        parser.add_argument(
            "--map",
            action="append",
            default=[],
            type=_field_and_header,
            metavar="FIELD=HEADER",
            help=f"read a field from this column. Fields: {', '.join(self.layout.fields)}",
        )
        parser.add_argument("--dry-run", action="store_true", help="report, but store nothing")
        parser.add_argument(
            "--skip-invalid", action="store_true", help="store the valid rows, and list the rest"
        )
        parser.add_argument("--encoding", help="for a file not in UTF-8, UTF-16 or Windows-1252")

    def handle(self, *args: Any, **options: Any) -> None:
        mapping = dict(options["map"])
        for name, header in options["map"]:
            if mapping[name] != header:
                raise CommandError(f"--map gives two columns for {name}.")
        try:
            table = read_table(
                _read(options["file"]),
                self.layout,
                mapping=mapping,
                encoding=options["encoding"],
                sheet=options["sheet"],
            )
            with _progress_bar(wanted=options["verbosity"] > 0) as progress:
                outcome = self.run_import(table, progress, options)
        except SheetError as error:
            remedy = f" {_REMEDIES[error.setting]}" if error.setting else ""
            raise CommandError(f"{error}{remedy}") from error

        for line in describe(outcome.problems, every_row=options["verbosity"] > 1):
            self.stderr.write(line, style_func=str)
        if not outcome.acceptable:
            raise CommandError(_refusal(outcome))
        for line in [*outcome.notes, *self._summary(outcome, dry_run=options["dry_run"])]:
            self.stdout.write(line)

    def _summary(self, outcome: ImportOutcome, *, dry_run: bool) -> Iterator[str]:
        yield f"Read {count_noun(outcome.rows, 'row')}."
        if outcome.repeated:
            yield f"Merged {count_noun(outcome.repeated, 'exact repeat')}."
        if outcome.empty:
            yield f"Skipped {count_noun(outcome.empty, 'row')} with no counts."
        if outcome.refused:
            yield f"Skipped {count_noun(outcome.refused, 'invalid row')}."
        tally = (
            f"{outcome.added:,} {self.noun[outcome.added != 1]} added, "
            f"{outcome.changed:,} changed, {outcome.unchanged:,} unchanged."
        )
        yield f"Dry run, so nothing was stored. The result would be {tally}" if dry_run else tally


def _refusal(outcome: ImportOutcome) -> str:
    said = f"Nothing was stored. Invalid rows: {outcome.refused:,} of {outcome.rows:,}."
    if outcome.added + outcome.changed + outcome.unchanged:
        return f"{said} Correct them, or give --skip-invalid to store the rest."
    return said


def _field_and_header(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise ArgumentTypeError('use field=Header, as in --map "name=Facility Name"')
    return name.strip().lower(), header


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)  # one more is enough to know that it is too large
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from error


@contextmanager
def _progress_bar(*, wanted: bool) -> Iterator[Progress]:
    if not (wanted and sys.stderr.isatty()):
        yield no_progress
        return
    with rich.progress.Progress(
        *rich.progress.Progress.get_default_columns(),
        rich.progress.MofNCompleteColumn(),
        console=rich.console.Console(stderr=True),
        transient=True,
    ) as bar:
        tasks: dict[str, rich.progress.TaskID] = {}

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bar.add_task(stage, total=total)
            bar.update(tasks[stage], completed=done)

        yield advance
