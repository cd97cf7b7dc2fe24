"""Query expressions that keep a read of a long table on the right index, on both databases."""

from typing import Any

from django.db.models import Func, JSONField, Model, QuerySet, Subquery
from django.db.models.expressions import RawSQL


class NoIndex(Func):
    """A column whose indexes SQLite may not use, so that it reads by another.

    SQLite has no statistics here, and takes any equality to be narrower than any range.
    PostgreSQL has them, and is left to choose.
    """

    arity = 1
    template = "%(expressions)s"

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="+%(expressions)s", **extra)


class IdList(Subquery):
    """The ids that a correlated subquery selects, as a list in no particular order.

    It gives the first few rows of each group by one index scan apiece. A window function would
    read every row of the group.
    """

    template = "(SELECT JSONB_AGG(pk) FROM (%(subquery)s) ids)"

    def __init__(self, rows: QuerySet[Any]) -> None:
        super().__init__(rows.values("pk"), output_field=JSONField())

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        extra["template"] = "(SELECT JSON_GROUP_ARRAY(pk) FROM (%(subquery)s))"
        return self.as_sql(compiler, connection, **extra)


def one_id_per_value(model: type[Model], column: str, facilities: QuerySet[Any]) -> RawSQL:
    """Return a subquery of one id for each facility and each value that it has in `column`.

    This is a loose index scan, which neither database plans for DISTINCT. It needs an index that
    starts with the `key` below and the column, and `facilities` must not be `none()`.
    """
    ids, params = facilities.order_by().values("pk").query.sql_with_params()
    table, key = model._meta.db_table, "CAST(ABS(facility_id) AS bigint)"
    return RawSQL(
        f"""WITH RECURSIVE found(id) AS (
            SELECT (
                SELECT id FROM {table} WHERE {key} = f.pk ORDER BY {column} LIMIT 1
            ) FROM ({ids}) f
            UNION ALL
            SELECT (
                SELECT (
                    SELECT id FROM {table}
                    WHERE {key} = last.facility_id AND {column} > last.{column}
                    ORDER BY {column} LIMIT 1
                ) FROM {table} last WHERE last.id = found.id
            ) FROM found WHERE id IS NOT NULL
        ) SELECT id FROM found""",
        params,
    )
