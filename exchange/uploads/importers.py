"""Running an upload through the same importer as its command, limited to the upload's place."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from bscet.importing.census import import_census
from bscet.importing.units import import_units
from exchange.uploads.kinds import CENSUS, FACILITIES, UNITS, kinds_at
from exchange.uploads.models import Upload
from facilities.access import Actor
from facilities.importing.codes import CodeLookup
from facilities.importing.outcome import ImportOutcome, Progress
from facilities.importing.registry import import_facilities
from facilities.models import Facility, Person, Place, Region
from facilities.roles import Permission
from facilities.web.etags import facilities_version
from facilities.wording import format_datetime
from sheets.cells import is_unknown
from sheets.table import Table, TableRow, read_table
from surge.importing.worksheets import import_worksheets

_MUST_MATCH_PREVIEW = ("changed", "refused")  # what applying must find as the preview showed it


class _PlaceScopedActor(Actor):
    """An actor limited to one place, so that a code in a file cannot reach or name any other."""

    def __init__(self, person: Person, place: Place) -> None:
        super().__init__(person, "page")
        self._place = place

    def facilities(self, permission: Permission = Permission.VIEW_STATUS) -> QuerySet[Facility]:
        seen = super().facilities(permission)
        if isinstance(self._place, Facility):
            return seen.filter(pk=self._place.pk)
        return seen.filter(region__path__startswith=self._place.path)


def run_importer(
    upload: Upload, data: bytes, *, progress: Progress, now: datetime
) -> ImportOutcome:
    """Dry-run the import or apply it, according to the upload's step.

    When applying, the file was stored only if the outcome is `acceptable`.
    """
    run = partial(_importer(upload, data), progress=progress, now=now)
    applying = upload.step == Upload.Step.APPLYING
    # A later attempt may find part of its own work done, so only the first compares.
    if not applying or (upload.attempts == 1 and upload.result["version"] != data_version(upload)):
        progress("Checking", 0, 0)
        trial = run(dry_run=True, skip_invalid=True)
        # A report made since the preview must not be replaced unseen.
        if not applying or any(
            getattr(trial, name) != upload.result[name] for name in _MUST_MATCH_PREVIEW
        ):
            return replace(trial, acceptable=False)
    progress("Saving", 0, 0)
    return run(skip_invalid=upload.skip_invalid)


def data_version(upload: Upload) -> str:
    """Return a version that changes with any report or setting in the upload's place."""
    actor = _PlaceScopedActor(upload.person, upload.place)
    return facilities_version(actor.facilities(), actor)


def _importer(upload: Upload, data: bytes) -> Callable[..., ImportOutcome]:
    """Return the importer for the upload, authorized by the roles that its sender holds now."""
    place, answers = upload.place, upload.answers
    kind, actor = kinds_at(place)[upload.kind], _PlaceScopedActor(upload.person, place)
    if not upload.person.is_active:
        raise PermissionDenied("Your account has been deactivated.")
    actor.require(kind.permission, place)
    table = read_table(
        data,
        kind.layout,
        mapping=upload.mapping,
        encoding=answers.get("encoding") or None,
        sheet=answers.get("sheet") or None,
    )
    order, period, zone = map(answers.get, ("date_order", "period", "time_zone"))
    history = partial(
        import_worksheets,
        actor=actor,
        period=period,
        date_order=order,
        midnight=answers.get("midnight"),
    )
    if isinstance(place, Region):
        if kind is FACILITIES:
            return partial(
                import_facilities, actor=actor, table=table, region_slug=place.slug, time_zone=zone
            )
        return partial(history, table=table, region=place)
    if kind is UNITS:
        return partial(import_units, actor=actor, table=table, facility=place)
    if kind is CENSUS:
        table = _timed(table, upload)
        return partial(import_census, actor=actor, table=table, facility=place, date_order=order)
    return partial(history, table=_of_one_hospital(table, place), region=place.region)


def _timed(table: Table, upload: Upload) -> Table:
    """Date a census that has no times at its upload, however long its preview stays open."""
    if "observed_at" in table.headers:
        return table
    when = format_datetime(upload.created_at, upload.place.zone)
    note = f"The file gives no times, so it is taken as counted when it was uploaded: {when}."
    timed = table.with_column("observed_at", upload.created_at.isoformat())
    return replace(timed, notes=[note, *table.notes])


def _of_one_hospital(table: Table, facility: Facility) -> Table:
    if "facility" not in table.headers:
        return table.with_column("facility", facility.code)
    table = table.keeping(lambda label: label == facility.code)
    book, column = CodeLookup([facility], None), list(table.headers).index("facility")
    fault = f"The facility code is not {facility.code}. Only rows of {facility} are imported here."

    def checked(row: TableRow) -> TableRow:
        code = row.cells[column]
        try:
            # A blank is left to the importer, which refuses it in its own words.
            ours = is_unknown(code) or book.find(code)
        except ValueError:
            return row
        return row if ours or row.fault else row._replace(fault=fault)

    return replace(table, rows=[checked(row) for row in table.rows])
