from datetime import date

from django.forms import model_to_dict

from facilities.db.bulk_insert import bulk_insert, insert_unless_duplicate, update_by_pk, upsert
from facilities.models import JournalEntry, Receipt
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

    bulk_insert(inserted := entries())

    assert stored(inserted) == stored(JournalEntry.objects.bulk_create(entries()))


def receipt(person, key, answer):
    return Receipt(person=person, key=key, answer=answer, created_at=at("10:00"))


def test_a_duplicate_is_left_out_and_the_transaction_goes_on(nurse):
    first, second = receipt(nurse, "a", "first"), receipt(nurse, "a", "second")

    assert (insert_unless_duplicate(first), insert_unless_duplicate(second)) == (True, False)
    assert (Receipt.objects.get(pk=first.pk).answer, second.pk) == ("first", None)


def test_an_upsert_changes_the_row_that_has_the_key_and_adds_the_rest(nurse):
    bulk_insert([old := receipt(nurse, "a", "old")])

    upsert([receipt(nurse, "a", "new"), receipt(nurse, "b", "added")], unique=["person", "key"])

    assert dict(Receipt.objects.values_list("key", "answer")) == {"a": "new", "b": "added"}
    assert Receipt.objects.get(key="a").pk == old.pk


def test_an_update_reaches_every_row_that_is_named_and_no_other(nurse):
    bulk_insert(receipts := [receipt(nurse, str(number), "old") for number in range(1100)])

    update_by_pk(Receipt, [each.pk for each in receipts[1:]], answer="new", created_at=at("11:00"))

    assert list(Receipt.objects.exclude(answer="new", created_at=at("11:00"))) == receipts[:1]
