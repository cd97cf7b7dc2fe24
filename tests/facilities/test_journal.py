import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction
from django.utils import timezone

from facilities import journal
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility
from facilities.services.tokens import issue_token
from tests.cast import at_once, make_person, report

pytestmark = pytest.mark.django_db
several_writers = pytest.mark.skipif(
    connection.vendor == "sqlite", reason="SQLite has one writer at a time"
)


def note(*summaries):
    common = {"actor": Actor.system(), "place": None, "action": "test.noted", "data": {}}
    journal.write(
        *(journal.build_entry(summary=s, now=timezone.now(), **common) for s in summaries)
    )


def unread(name="reader"):
    seen = []
    journal.consume(name, lambda entries: seen.extend(entry.summary for entry in entries))
    return seen


def test_each_follower_gets_each_entry_once_and_in_order(monkeypatch):
    monkeypatch.setattr(journal, "BATCH", 2)
    note(*"abcde")
    assert unread() == [*"abcde"]

    note("f")

    assert (unread(), unread(), unread("another")) == (["f"], [], [*"abcdef"])


def test_a_follower_that_fails_is_undone_and_gets_the_entries_again():
    def fail(entries):
        note("half done")
        raise RuntimeError

    note("a")
    with pytest.raises(RuntimeError):
        journal.consume("reader", fail)

    assert unread() == ["a"]


def test_following_with_nothing_new_writes_nothing(django_assert_num_queries):
    note("a")
    unread()

    with django_assert_num_queries(3):
        unread()


@pytest.mark.parametrize("follow", [journal.consume, journal.consume_at_least_once])
def test_a_run_ends_though_entries_keep_coming(follow):
    seen = []

    def handle(entries):
        seen.extend(entry.summary for entry in entries)
        if len(seen) < 5:
            note("later")
            journal.newest_position()  # as another follower would

    note("a")
    follow("reader", handle)

    assert (seen, unread()) == (["a"], ["later"])


@pytest.mark.django_db(transaction=True)
def test_following_at_least_once_opens_no_transaction_and_repeats_a_batch_that_failed():
    seen = []

    def handle(entries):
        assert not connection.in_atomic_block
        seen.append("".join(entry.summary for entry in entries))
        if len(seen) == 2:
            raise RuntimeError

    note(*"abcde")
    with pytest.raises(RuntimeError):
        journal.consume_at_least_once("reader", handle, batch=2)
    journal.consume_at_least_once("reader", handle, batch=2)

    assert (seen, unread()) == (["ab", "cd", "cd", "e"], [])


def test_an_entry_changes_the_stamp_of_its_facility_alone(hospital, next_door):
    before = dict(Facility.objects.values_list("code", "stamp"))

    report(hospital)

    assert [f for f in Facility.objects.all() if f.stamp != before[f.code]] == [hospital]


@pytest.mark.django_db(transaction=True)
def test_followers_and_writers_at_once_miss_and_repeat_nothing():
    def work(worker):
        seen = []
        for number in range(10):
            note(f"{worker}{number}")
            seen += unread()
        return seen

    shares = at_once(*(lambda worker=worker: work(worker) for worker in "abc"))

    seen = sorted(summary for share in shares for summary in share)
    assert seen == [f"{worker}{number}" for worker in "abc" for number in range(10)]


@several_writers
@pytest.mark.django_db(transaction=True)
def test_an_entry_that_commits_after_a_later_one_is_not_skipped():
    written, may_commit = threading.Event(), threading.Event()

    def slow():
        with transaction.atomic():
            note("slow")
            written.set()
            may_commit.wait(30)
        connection.close()

    note("before")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(slow)
        written.wait(30)
        note("quick")
        meanwhile = unread()
        may_commit.set()
    note("after")

    assert (meanwhile, unread()) == (["before", "quick"], ["slow", "after"])


@several_writers
@pytest.mark.django_db(transaction=True)
def test_a_note_about_someone_at_two_hospitals_does_not_deadlock_a_batch(hospital, next_door):
    make_person("float", "reporter", next_door)
    person = make_person("float", "reporter", hospital)
    begun = threading.Event()

    def batch():
        with transaction.atomic(), connection.cursor() as cursor:
            locks.lock_facilities([hospital.pk])
            begun.set()
            for _ in range(3000):
                cursor.execute(
                    "SELECT 1 FROM pg_locks WHERE NOT granted"
                    " AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
                )
                if cursor.fetchone():
                    break
                time.sleep(0.01)
            return len(locks.lock_facilities([hospital.pk, next_door.pk]))

    def note_about_them():
        begun.wait(30)
        issue_token(actor=Actor.operator(), person=person, name="Feed", now=timezone.now())

    assert at_once(batch, note_about_them)[0] == 2
    assert person.api_tokens.count() == 1
