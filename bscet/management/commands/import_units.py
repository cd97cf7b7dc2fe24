from typing import Any

from bscet.importing.command import HospitalImportCommand
from bscet.importing.units import LAYOUT, import_units
from facilities.importing.outcome import ImportOutcome, Progress
from sheets.table import Table


class Command(HospitalImportCommand):
    help = "Add or update a hospital's units and their services from an xlsx or CSV file."
    layout = LAYOUT
    noun = ("unit", "units")

    def run_import(
        self, table: Table, progress: Progress, options: dict[str, Any]
    ) -> ImportOutcome:
        return import_units(table=table, progress=progress, **self.arguments(options))
