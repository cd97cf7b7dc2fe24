"""Recording the committee's meetings, and editing its readiness sheets."""

import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from bscet.models import Meeting, SheetRecord
from bscet.queries import house_of
from bscet.readiness import ReadinessSheets
from bscet.response_tool_data import response_tool_data
from bscet.rules.sheets import HEAD, MOST_ROWS, ReadinessSheet, Row
from bscet.services.plan import lock_plan
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility


@transaction.atomic
def hold_meeting(*, actor: Actor, facility: Facility, notes: str, now: datetime) -> Meeting:
    facility = lock_plan(actor, facility)
    meeting = Meeting.objects.create(
        facility=facility,
        notes=notes,
        snapshot=response_tool_data(house_of(facility, now)),
        observed_at=now,
        reported_at=now,
        reported_by=actor.person,
    )
    summary = "Held a meeting of the bed management committee"
    journal.log(actor, facility, "meeting.held", summary, {"id": meeting.pk}, now)
    return meeting


@transaction.atomic
def change_sheet(
    *,
    actor: Actor,
    facility: Facility,
    sheet: ReadinessSheet,
    now: datetime,
    scope: str = "",
    changes: Mapping[str, Row] | None = None,
    added: Iterable[Row] = (),
) -> None:
    """Save edits and new rows to a readiness sheet.

    `changes` holds only the changed cells, by row id, so concurrent editors both keep theirs.
    """
    facility = lock_plan(actor, facility)
    sheets = ReadinessSheets(facility, house_of(facility, now).units, also=scope)
    before = sheets.rows(sheet, scope)
    changes = {k: cells for k, cells in (changes or {}).items() if k in before or k == HEAD}
    changes |= {f"a{secrets.token_hex(4)}": row for row in added}
    if not changes:
        return
    if not sheet.fixed and len(before.keys() | changes.keys()) > MOST_ROWS:
        raise ValidationError(f"A sheet holds at most {MOST_ROWS} rows.")

    record = sheets.record(sheet, scope) or SheetRecord(
        facility=facility, sheet=sheet.key, scope=scope
    )
    stored = {row["id"]: row for row in record.rows}
    signed = {column.key for column in (*sheet.columns, *sheet.head) if column.kind == "signed"}
    history = []
    for row_id, cells in changes.items():
        was = before.get(row_id, {})
        row = stored.setdefault(row_id, {"id": row_id})
        for key, value in cells.items():
            if key in signed and value:
                # Keep the signature of whoever ticked it first.
                value = was.get(key) or {"by": str(actor.person or ""), "at": now.isoformat()}
            row[key] = value
            history.append([was.get("item") or cells.get("item", ""), key, was.get(key), value])
    record.rows, record.changed_at = list(stored.values()), now
    record.save()
    data = {"sheet": sheet.key, "scope": scope, "cells": history}
    journal.log(actor, facility, "sheet.edited", f"Edited the sheet “{sheet.title}”", data, now)
