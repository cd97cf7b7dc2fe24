"""Adding and updating facilities from a table."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from facilities import journal
from facilities.access import Actor
from facilities.importing.codes import CodeLookup, is_in_region
from facilities.importing.columns import PARSERS, parse_new_code
from facilities.importing.locations import ZoneChooser, check_point
from facilities.importing.outcome import (
    BATCH,
    ImportOutcome,
    Progress,
    all_or_nothing,
    no_progress,
    refuse_row,
    with_progress,
)
from facilities.importing.regions import RegionResolver
from facilities.locations.plausibility import Location
from facilities.locations.states import abbreviate, restore_zip
from facilities.locations.time_zones import ZoneGuesser
from facilities.models import Facility, Region
from facilities.services.registry import FacilityChange, save_facilities
from facilities.web.former_codes import reused_code_warnings
from sheets.problems import name_rows, quote, sample
from sheets.records import ParsedRow, RowReview
from sheets.table import Table

SAME_PLACE_DEGREES = 0.01  # about a kilometer, which allows for rounding


@dataclass(frozen=True)
class _Plan:
    record: ParsedRow
    stored: Facility | None
    sub_region: str
    values: dict[str, Any]
    region: Region | None  # the nearest that exists yet
    remark: str  # on its coordinates

    @property
    def lacks_point(self) -> bool:
        return "coordinates" in self.record.values and "latitude" not in self.record.values

    @property
    def is_at_zero(self) -> bool:
        return self.record.values.get("latitude") == self.record.values.get("longitude") == 0

    @property
    def time_zone(self) -> str | None:
        return self.values.get("time_zone") or (self.stored.time_zone if self.stored else None)


def import_facilities(
    *,
    actor: Actor,
    table: Table,
    region_slug: str,
    now: datetime,
    time_zone: str | None = None,
    dry_run: bool = False,
    skip_invalid: bool = False,
    progress: Progress = no_progress,
) -> ImportOutcome:
    """Add or update a table's facilities, all or nothing, and return the outcome.

    `time_zone` is for new facilities and regions whose zone the file does not give.
    """
    table.require_rows()
    review: RowReview[str] = RowReview(table)
    outcome = ImportOutcome(len(table.rows), review.problems, [*table.notes])
    with all_or_nothing(outcome, dry_run=dry_run, skip_invalid=skip_invalid):
        journal.lock_cursor("registry")  # the plans hold only while nobody else adds a facility
        resolver = RegionResolver(actor=actor, slug=region_slug, time_zone=time_zone, now=now)
        lookup = CodeLookup(actor.facilities(), resolver.top)
        # A new region has no facilities to match by digits.
        find = lookup.find if resolver.top else lookup.exactly
        for record in with_progress(review, outcome.rows, progress):
            code = record.read(
                "code",
                lambda text: found.code if (found := find(text)) else parse_new_code(text),
                required=True,
            )
            _read_details(record, is_new=not (code and lookup.known(code)))
            review.add(code, record)

        plans = []
        for code, record in review.agreed(lambda code: f"facility {quote(code)}").items():
            try:
                plans.append(_plan(record, lookup.known(code), resolver, time_zone))
            except ValidationError as error:
                refuse_row(review, record, error)
        if zeros := [p.record.number for p in plans if p.is_at_zero]:
            outcome.notes.append(f"Took the coordinates 0, 0 as unknown: {name_rows(zeros)}.")
        if unplaced := [p.record.number for p in plans if p.lacks_point]:
            column = quote(table.headers["coordinates"])
            outcome.notes.append(f"No coordinates in {column}: {name_rows(unplaced)}.")
        outcome.notes += _remarks(actor, plans)
        arriving = (Location.of(plan.stored, plan.values) for plan in plans)
        zones = ZoneChooser(ZoneGuesser(actor.facilities(), arriving), time_zone)
        for plan in plans:
            zones.choose(plan.values, plan.stored, plan.region)
        resolver.add_missing((plan.sub_region, plan.time_zone) for plan in plans)
        outcome.notes += resolver.notes
        _store(actor, plans, resolver, zones, review, outcome, progress, now)
        outcome.notes += zones.notes()
    return outcome


def _read_details(record: ParsedRow, *, is_new: bool) -> None:
    for name, parse in PARSERS.items():
        record.read(name, parse, required=is_new and name == "name")
    point = record.values.get("coordinates")
    if point and not record.problems:
        for name, degrees in point._asdict().items():
            if abs(record.values.setdefault(name, degrees) - degrees) > SAME_PLACE_DEGREES:
                record.refuse("coordinates", f"This differs from the row’s {name}.")


def _plan(
    record: ParsedRow, stored: Facility | None, resolver: RegionResolver, time_zone: str | None
) -> _Plan:
    values = dict(record.values)
    values.pop("coordinates", None)
    sub_region = values.pop("region", "")
    try:
        region = resolver.find(sub_region) or resolver.top
    except ValueError as error:
        raise ValidationError({"region": str(error)}) from error

    if stored and stored.state and "state" in values:
        state = values.pop("state")
        if abbreviate(state) != abbreviate(stored.state):
            said = f"{stored} ({stored.code}) is in {stored.state}. A file cannot move it"
            raise ValidationError({"state": f"{said} to {quote(state)}."})
    if "zip" in values:
        state = values.get("state") or (stored.state if stored else "")
        values["zip"] = restore_zip(values["zip"], state)

    latitude = values.get("latitude", stored and stored.latitude)
    longitude = values.get("longitude", stored and stored.longitude)
    if (latitude is None) != (longitude is None):
        missing = "latitude" if latitude is None else "longitude"
        raise ValidationError({missing: "Give both latitude and longitude, or neither."})
    if stored and not stored.time_zone_assumed:
        time_zone = stored.time_zone
    home_zone = values.get("time_zone") or time_zone or (region.time_zone if region else None)
    return _Plan(record, stored, sub_region, values, region, check_point(values, stored, home_zone))


def _remarks(actor: Actor, plans: list[_Plan]) -> list[str]:
    """Return a note for each row with unlikely coordinates, or another hospital's former code."""
    reused = reused_code_warnings(actor, {p.values["code"]: None for p in plans if not p.stored})
    lines = []
    for plan in plans:
        doubt = reused.get(plan.values["code"])
        if said := " ".join(filter(None, [plan.remark, doubt and doubt["message"]])):
            name = plan.values.get("name") or str(plan.stored)
            lines.append(f"Check row {plan.record.number}, {quote(name)}. {said}")
    return lines


def _store(
    actor: Actor,
    plans: list[_Plan],
    resolver: RegionResolver,
    zones: ZoneChooser,
    review: RowReview[str],
    outcome: ImportOutcome,
    progress: Progress,
    now: datetime,
) -> None:
    moves: dict[tuple[str, str], list[str]] = defaultdict(list)
    # In id order, as other writers lock them.
    plans = sorted(plans, key=lambda plan: plan.stored.pk if plan.stored else 0)
    for start in range(0, len(plans), BATCH):
        progress("Saving", start, len(plans))
        batch = plans[start : start + BATCH]
        changes = [_change(plan, resolver) for plan in batch]
        results = save_facilities(actor=actor, changes=changes, now=now)
        for plan, saved in zip(batch, results, strict=True):
            if isinstance(saved, ValidationError):
                refuse_row(review, plan.record, saved)
                continue
            outcome.repeated += len(plan.record.repeats)
            zones.note(saved)
            what = f"{saved.facility} ({saved.facility.code})"
            if saved.added:
                outcome.count_added(plan.record.number, what)
            elif saved.changed:
                outcome.count_changed(plan.record.number, what, saved.changed)
            else:
                outcome.unchanged += 1
            if plan.stored and "region" in saved.changed:
                moves[plan.stored.region.name, saved.facility.region.name].append(plan.stored.code)
    progress("Saving", len(plans), len(plans))
    outcome.notes += [
        f"Moved from {old} to {new}: {sample(codes, len(codes))}."
        for (old, new), codes in moves.items()
    ]


def _change(plan: _Plan, resolver: RegionResolver) -> FacilityChange:
    region = resolver.find(plan.sub_region)
    assert region
    if plan.stored and is_in_region(plan.stored, region):
        return FacilityChange(plan.stored, plan.values)
    return FacilityChange(plan.stored, {**plan.values, "region": region})
