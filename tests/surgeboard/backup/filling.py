"""A row in every table that a story left empty, of values that a careless copy would change."""

from contextlib import suppress
from datetime import UTC, date, datetime, time
from uuid import uuid4

from django.db import IntegrityError, models, transaction

from tests.surgeboard.backup.contents import every_model

AWKWARD = {
    models.DateTimeField: datetime(2027, 1, 12, 15, 4, 5, 678901, UTC),
    models.DateField: date(2027, 1, 12),
    models.TimeField: time(10, 0, 0, 1),
    models.BooleanField: False,
    models.FloatField: 0.1 + 0.2,
    models.BigIntegerField: 2**62 + 1,
    models.IntegerField: 1,
    models.BinaryField: bytes(range(256)),
    models.JSONField: {"é": [None, 0.1 + 0.2, 2**70, "%s\n\\", {}], "": True},
    models.TextField: 'Zoë’s "ward"\r\n\t100%s \\N \u2028 🚑 ',
    models.UUIDField: uuid4(),
    models.GenericIPAddressField: "192.0.2.1",
    models.CharField: "é",
}


def fill_every_model():
    for model in every_model():
        _a_row_of(model)


def _a_row_of(model):
    if row := model._base_manager.first():
        return row
    values = {}
    for field in model._meta.concrete_fields:
        if field.is_relation:
            if not field.null:
                values[field.name] = _a_row_of(field.related_model)
        elif field.choices:
            values[field.name] = field.choices[0][0]
        elif not isinstance(field, models.AutoField):
            values[field.name] = next(v for kind, v in AWKWARD.items() if isinstance(field, kind))
    # A constraint may ask for exactly one of several optional owners.
    optional = [field for field in model._meta.concrete_fields if field.is_relation and field.null]
    for field in [None, *optional]:
        owner = {field.name: _a_row_of(field.related_model)} if field else {}
        with suppress(IntegrityError), transaction.atomic():
            return model._base_manager.bulk_create([model(**values, **owner)])[0]
    raise AssertionError(f"Add a {model.__name__} to the records fixture")
