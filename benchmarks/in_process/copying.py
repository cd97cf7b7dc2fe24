"""Giving thousands of facilities the records of a few, in SQL that both databases take."""

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max, Model

from facilities.models import Facility


@transaction.atomic
def copy_records(*tables: type[Model], originals: int, through: str = "") -> None:
    """Give facility n the rows of facility n - `originals`, with the links between them kept.

    Facilities must be numbered from 1 with no gaps. A table with no facility of its own is
    reached `through` a link to the first table.
    """
    last_ids = {table: table._default_manager.aggregate(n=Max("pk"))["n"] or 0 for table in tables}
    last_ids[Facility] = originals
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for table in tables:
            columns = {}
            for field in table._meta.concrete_fields:
                target = field.related_model or (table if field.primary_key else None)
                step = next((last for each, last in last_ids.items() if each is target), 0)
                name = quote(str(field.column))
                shift = f" + {step} * ((copy.id - owner.id) / {originals})" if step else ""
                columns[name] = f"t.{name}{shift}"
            source, facility = f"{table._meta.db_table} t", "t.facility_id"
            if through and table is not tables[0]:
                source += f" JOIN {tables[0]._meta.db_table} parent ON parent.id = t.{through}_id"
                facility = "parent.facility_id"
            cursor.execute(
                f"INSERT INTO {table._meta.db_table} ({', '.join(columns)})"
                f" SELECT {', '.join(columns.values())} FROM {source}"
                f" JOIN facilities_facility owner ON owner.id = {facility}"
                f" JOIN facilities_facility copy ON (copy.id - 1) % {originals} + 1 = owner.id"
                f" WHERE copy.id > {originals}"
            )
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables)):
            cursor.execute(statement)
