"""The version behind a board's ETag, which one query reads for a region and a reader."""

from typing import Any, NamedTuple

from django.db import connection
from django.utils.crypto import salted_hmac

from facilities.models import Person
from hospital.snapshots.code_version import CODE_VERSION

# Every open board asks every few seconds. The ORM takes longer to write this than it takes to run.
_HOSPITALS = """
    SELECT 'hospitals', COUNT(*), SUM(facility.stamp)
    FROM facilities_facility facility
    WHERE facility.region_id IN (
        SELECT id FROM facilities_region
        WHERE path LIKE (SELECT path || '%%' FROM facilities_region WHERE slug = %(slug)s)
    )
"""
# Adding up thousands of stamps takes milliseconds. PostgreSQL's MVCC snapshot names the
# transactions that a query can see, so while it stays the same, so does the last sum.
_AT = "at "
_HOSPITALS_UNLESS_QUIET = f"""
    SELECT '{_AT}' || pg_current_snapshot(), 0, 0
    UNION ALL
    SELECT * FROM ({_HOSPITALS}) summed WHERE pg_current_snapshot()::text <> %(snapshot)s
"""
_REGION = "SELECT 'region', id, 0 FROM facilities_region WHERE slug = %(slug)s"
_ROLES = """
    SELECT 'role', id, COALESCE(
        region_id, (SELECT stamp FROM facilities_facility WHERE id = held.facility_id)
    )
    FROM facilities_grant held
    WHERE person_id = %(person)s
"""
_DISASTERS = """
    SELECT 'disaster', id, (SELECT stamp FROM facilities_facility WHERE id = declared.facility_id)
    FROM edimpact_internaldisaster declared
    WHERE ended_at IS NULL
"""
LARGE = 500  # facilities
_last_sums: dict[str, tuple[str, tuple[Any, ...]]] = {}  # by slug, with the snapshot it was read in


class BoardVersion(NamedTuple):
    """All that a board's content and a reader's access to it depend on.

    Compare only for equality.
    """

    region_id: int | None  # None if there is no such region
    hospitals: tuple[Any, ...]  # the same for every reader of the region
    person_id: int
    rights: tuple[Any, ...]  # their roles, and the hospitals at which they hold them
    disasters: tuple[Any, ...]

    def signed(self, *also: object) -> str:
        """Return the version for an ETag.

        It is given out only with an answer that the person was allowed. So whoever sends back the
        present one is still allowed, and a 304 need not read their roles.
        """
        message = ascii((self, CODE_VERSION, also))
        return salted_hmac(__name__, message, algorithm="sha256").hexdigest()[:24]


def read_board_version(person: Person, slug: str, *, disasters: bool = False) -> BoardVersion:
    selects = [_HOSPITALS, _REGION, _ROLES]
    if disasters:
        selects.append(_DISASTERS)
    # The shortcut is unsafe in a transaction, whose own writes do not change its MVCC snapshot.
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        selects[0] = _HOSPITALS_UNLESS_QUIET
    last_snapshot, last_sum = _last_sums.get(slug, ("", ()))
    with connection.cursor() as cursor:
        values: dict[str, Any] = {"slug": slug, "person": person.pk, "snapshot": last_snapshot}
        cursor.execute(" UNION ALL ".join(selects), values)
        rows = sorted(cursor.fetchall())

    def of(kind: str) -> tuple[Any, ...]:
        return tuple(row[1:] for row in rows if row[0] == kind)

    [hospitals] = of("hospitals") or [last_sum]
    snapshots = [kind.removeprefix(_AT) for kind, *_ in rows if kind.startswith(_AT)]
    # Only large regions are cached, which also keeps made-up slugs from filling the cache.
    if hospitals[0] >= LARGE and snapshots:
        _last_sums[slug] = snapshots[0], hospitals
    region_id = next((pk for pk, _ in of("region")), None)
    rights = person.is_superuser, of("role")
    return BoardVersion(region_id, hospitals, person.pk, rights, of("disaster"))


def board_version(person: Person, slug: str, *also: object, disasters: bool = False) -> str:
    """Return a signed version that changes with the region's hospitals and the person's roles."""
    return read_board_version(person, slug, disasters=disasters).signed(*also)
