from datetime import date

from django.forms import model_to_dict

from facilities.db.bulk_insert import insert
from facilities.models import JournalEntry
from tests.cast import at


def test_records_are_stored_as_bulk_create_stores_them_and_know_their_ids(hospital):
    def entries():
        return [
            JournalEntry(
                at=at(f"10:{number % 60:02}"),
                facility=hospital if number % 2 else None,
                on_behalf=number % 3 == 0,
                summary=f"{number}%s 'é'); --",
                data={"number": number, "date": date(2027, 1, 12), "none": None},
            )
            for number in range(250)
        ]

    def stored(records):
        found = JournalEntry.objects.in_bulk([record.pk for record in records])
        return [model_to_dict(found[record.pk], exclude=["id"]) for record in records]

    insert(inserted := entries())

    assert stored(inserted) == stored(JournalEntry.objects.bulk_create(entries()))
