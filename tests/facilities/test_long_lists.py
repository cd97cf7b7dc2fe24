"""Paging and batching of lists that grow for ever."""

import random

import pytest
from django.core.paginator import Paginator
from django.utils import timezone

from alerts.services.sending import Message, send
from facilities.access import Actor
from facilities.db.batches import in_id_order
from facilities.models import JournalEntry, at_place
from facilities.queries import journal_of
from facilities.web.pagination import history_page
from tests.cast import make_facility, pages_as
from tests.reading import text_of


def write(places):
    now = timezone.now()
    JournalEntry.objects.bulk_create(
        JournalEntry(at=now, summary=f"Change {n}.", **at_place(place))
        for n, place in enumerate(places)
    )


@pytest.mark.parametrize("number", ["", "1", "2", "31", "32", "900", "0", "-1", "x", "9" * 30])
def test_each_page_number_gives_the_rows_that_django_would(hospital, rf, number):
    write([hospital] * 300)
    entries = JournalEntry.objects.order_by("-id")
    page = history_page(rf.get("/", {"page": number}), entries, 10)
    usual = Paginator(entries, 10).get_page(number)
    assert (list(page), page.number) == (list(usual), usual.number)
    assert (page.has_next(), page.end_index()) == (usual.has_next(), usual.end_index())
    assert page.paginator.capped or page.paginator.count == usual.paginator.count


def test_a_page_gives_a_total_only_when_it_has_counted_them_all(hospital, coordinator):
    JournalEntry.objects.all().delete()
    write([hospital] * 330)
    pages = pages_as(coordinator)
    assert "1 to 50 Next" in text_of(pages.get("/regions/harbor/journal/"))
    assert "101 to 150 of 330 Next" in text_of(pages.get("/regions/harbor/journal/?page=3"))
    for number in 7, 70, 7000:
        last = text_of(pages.get("/regions/harbor/journal/", {"page": number}))
        assert "301 to 330 of 330" in last
        assert "Change 0." in last


@pytest.mark.parametrize("newest", [1, 3, 5, 40, 500])
def test_the_newest_entries_are_merged_from_every_place_within(state, region, hospital, newest):
    inside = [region, hospital, *(make_facility(str(n), "H", region) for n in range(4))]
    write(random.Random(newest).choices([state, make_facility("9", "Out", state), *inside], k=200))
    for place, within in (region, inside), (hospital, [hospital]):
        everything = JournalEntry.objects.order_by("-id")
        expected = [each for each in everything if (each.facility or each.region) in within]
        assert list(journal_of(Actor.operator(), place)) == expected
        assert list(journal_of(Actor.operator(), place, newest)) == expected[:newest]


@pytest.mark.parametrize("size", [1, 2, 7, 1000])
def test_batches_give_each_row_once_however_they_are_spread(region, hospital, size):
    write([*[hospital] * 9, *[region] * 200, *[hospital] * 30, *[region, region, hospital] * 9])
    own = JournalEntry.objects.filter(facility=hospital)
    expected = list(own.order_by("id"))[1:-1]
    found = in_id_order(own, first=expected[0].pk, last=expected[-1].pk, size=size)
    assert list(found) == expected


def test_the_unread_badge_stops_counting(nurse):
    def badge_after(numbers):
        messages = [Message(f"news:{n}", "News", "Read this.", people=[nurse]) for n in numbers]
        send(messages=messages, now=timezone.now())
        return text_of(pages_as(nurse).get("/account/"))

    assert "999 unread" in badge_after(range(999))
    assert "999+ unread" in badge_after(range(999, 1005))
