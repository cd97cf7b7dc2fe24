"""Helpers that apply changes to a record and describe them for the journal."""

from collections.abc import Mapping

from django.db import models


def apply_changes(record: models.Model, values: Mapping[str, object]) -> dict[str, list[object]]:
    """Set `values` on the record, and return [old, new] for each that differs, for the journal."""
    changed = {}
    for name, new in values.items():
        old = getattr(record, name, None)
        if old != new:
            setattr(record, name, new)
            changed[name] = [getattr(value, "slug", value) for value in (old, new)]
    return changed


def name_fields(changed: Mapping[str, object]) -> str:
    return ", ".join(name.replace("_", " ") for name in changed)
