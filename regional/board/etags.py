"""Whether a region's board has changed for one reader, in one query."""

from django.db import connection
from django.utils.crypto import salted_hmac

from facilities.models import Person

# Every open board asks every few seconds. The ORM takes longer to write this than it takes to run.
_MARKS = """
    SELECT 'hospitals', COUNT(*), SUM(facility.stamp)
    FROM facilities_facility facility
    WHERE facility.region_id IN (
        SELECT id FROM facilities_region
        WHERE path LIKE (SELECT path || '%%' FROM facilities_region WHERE slug = %s)
    )
    UNION ALL
    SELECT 'role', id, (SELECT stamp FROM facilities_facility WHERE id = held.facility_id)
    FROM facilities_grant held
    WHERE person_id = %s
"""
_DISASTERS = """
    UNION ALL
    SELECT 'disaster', id, (SELECT stamp FROM facilities_facility WHERE id = declared.facility_id)
    FROM edimpact_internaldisaster declared
    WHERE ended_at IS NULL
"""


def board_version(person: Person, slug: str, *also: object, disasters: bool = False) -> str:
    """Changes with any hospital in the region, and with anything that decides who may see them.

    It is signed, and is given out only with an answer that the person was allowed. So whoever
    sends back the present one is still allowed, and a 304 need not read their roles.
    """
    with connection.cursor() as cursor:
        cursor.execute(_MARKS + _DISASTERS * disasters, [slug, person.pk])
        marks = sorted(cursor.fetchall())
    signed = ascii((person.pk, person.is_superuser, slug, marks, also))
    return salted_hmac(__name__, signed, algorithm="sha256").hexdigest()[:24]
