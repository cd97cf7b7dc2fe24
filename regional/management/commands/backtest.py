from codecs import BOM_UTF8
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from facilities.access import Actor
from facilities.management.base import DatabaseCommand
from facilities.wording import count_noun
from regional.outlook.backtest import trials
from regional.outlook.queries import in_order
from regional.outlook.rules.accuracy import Accuracy, AccuracyTally
from regional.outlook.rules.method import REPORTS_NEEDED
from sheets.writing import Cell, Column, Sheet, csv_chunks

COLUMNS = ("facility", "date", "period", "component", "days_ahead", "percent", "low", "high")
LINE = "{:<16}{:>10}{:>11}{:>8}{:>24}{:>12}"


class Command(DatabaseCommand):
    help = "Measure the outlook's error on a region's own history. Nothing is changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", metavar="SLUG", required=True)
        parser.add_argument("--csv", metavar="FILE", type=Path, help="write each forecast to it")

    def handle(self, *args: Any, **options: Any) -> None:
        actor, slug = Actor.operator(), options["region"]
        region = actor.regions().filter(slug=slug).first()
        if region is None:
            raise CommandError(f"No region has the slug {slug}.")
        record: Accuracy = defaultdict(AccuracyTally)
        hospitals, days = set(), set()

        def rows() -> Iterator[Sequence[Cell]]:
            for facility, (collection, component, *_), check in trials(actor, region):
                record[component, check.days_ahead].count(check)
                hospitals.add(facility.pk)
                days.add(collection.date)
                yield facility.code, *collection, component, check.days_ahead, *check.forecast

        if options["csv"]:
            _save(rows(), options["csv"])
        else:
            deque(rows(), maxlen=0)
        if not record:
            self.stdout.write(
                f"{region} has too little history to test. A hospital needs more than "
                f"{REPORTS_NEEDED} AM or {REPORTS_NEEDED} PM worksheets."
            )
            return
        self.stdout.write(
            f"{region}: {count_noun(len(hospitals), 'hospital')}, {min(days)} to {max(days)}.\n"
            "Each forecast used only earlier worksheets. Errors are means, in points of occupancy."
        )
        self._print(record)

    def _print(self, record: Accuracy) -> None:
        heads = ("Days ahead", "Forecasts", "Error", "Same as the last value", "Range held")
        self.stdout.write("\n" + LINE.format("Component", *heads))
        for (component, days), tally in in_order(record).items():
            errors = f"{tally.error:.2f}", f"{tally.last_value_error:.2f}"
            line = LINE.format(component, days, f"{tally.checked:,}", *errors, f"{tally.coverage}%")
            self.stdout.write(line)


def _save(rows: Iterable[Sequence[Cell]], path: Path) -> None:
    """Write the rows as CSV. The file is for programs, so it has no byte-order mark."""
    pieces = csv_chunks(Sheet("Back-test", [Column(name) for name in COLUMNS], rows))
    try:
        with Path(path).open("wb") as file:
            file.write(next(pieces).removeprefix(BOM_UTF8))
            file.writelines(pieces)
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.") from error
