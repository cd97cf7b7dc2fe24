"""Loading the Surge Planning Master. Each row is a unit, and may also describe its service."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from bscet.importing.names import name_normalizer
from bscet.models.plan import name_key
from bscet.queries import units_of
from bscet.rules.units import BED_TYPES, TIERS
from bscet.services.plan import RATIOS, SERVICE_FIELDS, UNIT_FIELDS, PlanEditor, editing_plan
from facilities.access import Actor
from facilities.importing.columns import Parser, parse_count_cell
from facilities.importing.outcome import (
    ImportOutcome,
    Progress,
    all_or_nothing,
    no_progress,
    refuse_row,
    with_progress,
)
from facilities.models import Facility
from facilities.services.changes import name_fields
from facilities.validation_errors import errors_by_field
from facilities.wording import count_noun
from sheets.cells import parse_yes_no
from sheets.headers import FileLayout, header_key
from sheets.problems import SheetError, quote, sample
from sheets.records import ParsedRow, RowReview
from sheets.table import Table

LAYOUT = FileLayout(
    required=("name",),
    optional=("service", *SERVICE_FIELDS, *UNIT_FIELDS),
    aliases={
        "name": ("Unit", "Unit name"),
        "baseline": ("Baseline beds",),
        "additional": ("Additional beds", "Surge beds"),
        "aiir_beds": ("AIIR",),
    },
    shared=SERVICE_FIELDS,
)
NAMED = 20


def _bed_type_key(text: str) -> str:
    return header_key(text).replace("/", "")


_BED_TYPES = {_bed_type_key(text): key for key in BED_TYPES for text in (key, BED_TYPES[key])}


def _parse_bed_type(text: str) -> str:
    if _bed_type_key(text) not in _BED_TYPES:
        raise ValueError(f"Use one of {', '.join(BED_TYPES)}.")
    return _BED_TYPES[_bed_type_key(text)]


def _parse_tier(text: str) -> int:
    try:
        tier = parse_count_cell(text.lower().removeprefix("tier").strip())
    except ValueError:
        tier = 0
    if tier not in TIERS:
        raise ValueError("Use 1, 2 or 3.")
    return tier


def _parse_ratio(text: str) -> int:
    if (ratio := parse_count_cell(text)) < 1:
        raise ValueError("A ratio must be 1 or more.")
    return ratio


_SERVICE_PARSERS: dict[str, Parser] = {
    "tier": _parse_tier,
    "bed_type": _parse_bed_type,
    "monitored": parse_yes_no,
    **dict.fromkeys(RATIOS, _parse_ratio),
}


class _Line(NamedTuple):
    record: ParsedRow
    name: str
    service: str
    said: dict[str, Any]  # the service's fields, from the cells that could be parsed


def import_units(
    *,
    actor: Actor,
    facility: Facility,
    table: Table,
    now: datetime,
    dry_run: bool = False,
    skip_invalid: bool = False,
    progress: Progress = no_progress,
) -> ImportOutcome:
    """Add units, and change those of the same name. Raises SheetError if no row could be read."""
    if table.headers.keys().isdisjoint(LAYOUT.optional):
        raise SheetError(f"The file has none of {', '.join(LAYOUT.optional)}.", "mapping")
    stored = set(map(name_key, units_of(facility).values_list("name", flat=True)))
    table = table.keeping(lambda label: name_key(label) in stored)
    review: RowReview[str] = RowReview(table)
    outcome = ImportOutcome(len(table.rows), review.problems, [*table.notes])
    with (
        all_or_nothing(outcome, dry_run=dry_run, skip_invalid=skip_invalid),
        editing_plan(actor=actor, facility=facility, now=now) as plan,
    ):
        homes = {name_key(unit.name): unit.service.name for unit in plan.units.values()}
        normalize_unit = name_normalizer(unit.name for unit in plan.units.values())
        normalize_service = name_normalizer(service.name for service in plan.services.values())
        records = with_progress(review, outcome.rows, progress)
        lines = [
            _read(record, table, homes, normalize_unit, normalize_service) for record in records
        ]
        _refuse_disagreements(lines)
        for line in lines:
            review.add(name_key(line.name) or None, line.record)
        names = {name_key(line.name): line.name for line in lines}
        agreed = set(review.agreed(lambda key: f"the unit {quote(names[key])}").values())
        _store(plan, [line for line in lines if line.record in agreed], review, outcome)
        if left := [unit.name for unit in plan.units.values() if name_key(unit.name) not in names]:
            outcome.notes.append(f"Not in the file, and still in the plan: {sample(left, NAMED)}.")
    return outcome


def _read(
    record: ParsedRow,
    table: Table,
    homes: Mapping[str, str],
    normalize_unit: Parser,
    normalize_service: Parser,
) -> _Line:
    misaligned = bool(record.problems)
    name = record.read("name", normalize_unit, required=True) or ""
    for field in UNIT_FIELDS:
        record.read(field, parse_count_cell)
    cells = {field: record.read(field, parse) for field, parse in _SERVICE_PARSERS.items()}
    said = {field: value for field, value in cells.items() if value is not None and not misaligned}
    home = homes.get(name_key(name))
    # A ward's blank service is more likely a merged cell than a service of its own.
    needed = "service" in table.headers and said.get("tier") == 1 and not home
    service = record.read("service", normalize_service, required=needed)
    return _Line(record, name, service or home or name, said)


def _refuse_disagreements(lines: list[_Line]) -> None:
    by_service = defaultdict(list)
    for line in lines:
        if line.name:
            by_service[name_key(line.service)].append(line)
    for together in by_service.values():
        for field in SERVICE_FIELDS:
            texts = {e.said[field]: e.record.text(field) for e in together if field in e.said}
            if len(texts) > 1:
                message = (
                    f"Conflict for the service {quote(together[0].service)}: "
                    f"its rows differ here ({sample(list(texts.values()), 4)})."
                )
                for line in together:
                    line.record.refuse(field, message)


def _store(
    plan: PlanEditor, lines: list[_Line], review: RowReview[str], outcome: ImportOutcome
) -> None:
    described: dict[str, dict[str, Any]] = defaultdict(dict)
    for line in lines:
        described[name_key(line.service)] |= line.said
    added: dict[str, Mapping[str, object]] = {}
    altered: dict[str, Mapping[str, Sequence[object]]] = {}
    for record, name, service_name, _ in lines:
        unit, known = plan.unit_named(name), plan.service_named(service_name)
        said = described[name_key(service_name)]
        values = {field: record.values[field] for field in UNIT_FIELDS if field in record.values}
        field = "service" if "service" in record.values else "name"
        try:
            with plan.attempt():
                service, differing = plan.save_service(
                    known, said if known else {"name": service_name, **said}
                )
                field = "name"
                values |= {"service_id": service.pk} | ({} if unit else {"name": name})
                changed = plan.save_unit(unit, values)[1]
        except ValidationError as error:
            placed = {
                field if key == "name" else key: each
                for key, each in errors_by_field(error).items()
            }
            refuse_row(review, record, ValidationError(placed))
            continue
        if known is None:
            added[service.name] = said
        elif differing:
            altered[service.name] = differing
        outcome.repeated += len(record.repeats)
        if unit is None:
            outcome.count_added(record.number, f"{name}: {count_noun(values['baseline'], 'bed')}")
        elif changed or service.name in altered:
            shown = {**altered.get(service.name, {}), **changed}
            if shown.pop("service_id", None):
                shown["service"] = [unit.service.name, service.name]
            outcome.count_changed(record.number, unit.name, shown)
        else:
            outcome.unchanged += 1
    outcome.notes += _assumptions(added)
    outcome.notes += [
        f"Changed for every unit of {quote(name)}: {name_fields(fields)}."
        for name, fields in altered.items()
    ]


def _assumptions(added: Mapping[str, Mapping[str, object]]) -> Iterator[str]:
    for fields, assumed in (
        (("bed_type",), "With no bed type, so taken as med-surg"),
        (("monitored",), "Not said to be monitored, so taken as unmonitored"),
        (RATIOS, "Given suggested ratios, for the hospital to confirm"),
    ):
        if names := [name for name, said in added.items() if not said.keys() >= set(fields)]:
            yield f"{assumed}: {sample(names, NAMED)}."
