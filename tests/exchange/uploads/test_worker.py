"""A large file waits for the worker, and outlives one that dies."""

from datetime import timedelta

import pytest
from django.conf import settings

from exchange.tasks import run_uploads
from exchange.uploads import jobs
from exchange.uploads.models import Upload, UploadContent
from facilities.models import Person
from surge.models import Worksheet
from tests.cast import at
from tests.exchange.uploads.walking import AT_HOSPITAL, LARGE_HISTORY, Walk
from tests.reading import text_of


@pytest.fixture
def walk(nurse):
    return Walk(nurse, AT_HOSPITAL, "worksheets", LARGE_HISTORY).confirm()


@pytest.fixture
def applied(walk):
    run_uploads()
    return walk.apply()


def die_while(monkeypatch, work):
    """Run the task as a worker that is killed once `work` is done."""

    def killed(*args, **options):
        work(*args, **options)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(jobs, "run_importer", killed)
        run_uploads()


def test_the_sweep_runs_the_task():
    assert run_uploads.name in settings.SWEEP_TASKS


def test_a_large_file_is_checked_and_applied_by_the_worker(applied):
    assert "Waiting to start" in applied.text
    assert '<noscript><meta http-equiv="refresh"' in applied.page.text
    assert not Worksheet.objects.exists()
    run_uploads()
    assert applied.client.get(applied.url, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert "1 added" in applied.text


def test_the_page_says_when_no_worker_picks_it_up(walk, clock):
    assert "No worker" not in walk.text
    clock(at("10:06"))
    assert "No worker has picked this up" in walk.text


def test_a_run_that_died_is_taken_up_when_its_lease_ends(applied, monkeypatch, clock):
    die_while(monkeypatch, jobs.run_importer)
    run_uploads()
    assert Upload.objects.get().step == "applying"
    assert "cannot be stopped" in text_of(
        applied.client.post(f"{applied.url}discard/", follow=True)
    )

    clock(at("10:05") + jobs.LEASE)
    assert "no word from the worker" in applied.text
    run_uploads()
    assert "interrupted and taken up again" in applied.text
    assert Worksheet.objects.count() == 1


def test_progress_is_shown_and_a_second_file_waits_its_turn(walk, supervisor, monkeypatch):
    second = Walk(supervisor, AT_HOSPITAL, "worksheets", LARGE_HISTORY).confirm()
    die_while(monkeypatch, lambda *args, progress, now: progress("Checking", 2000, 9000))
    run_uploads()
    assert "Checking: 2,000 of 9,000 rows" in walk.text
    assert "Another large file is ahead" in second.text


def test_a_file_that_keeps_killing_the_worker_is_given_up(walk, monkeypatch, clock):
    for attempt in range(1, jobs.MOST_ATTEMPTS + 1):
        die_while(monkeypatch, lambda *args, **options: None)
        clock(at("10:05") + attempt * jobs.LEASE)
    run_uploads()
    assert "It was interrupted 3 times" in walk.text
    assert bytes(UploadContent.objects.get().file) == b""


@pytest.mark.parametrize("loss", ["role", "account"])
def test_the_role_is_checked_again_when_the_task_runs(applied, nurse, loss):
    if loss == "role":
        nurse.grants.update(role="viewer")
    else:
        Person.objects.filter(pk=nurse.pk).update(is_active=False)
    run_uploads()
    assert Upload.objects.get().step == "failed"
    assert not Worksheet.objects.exists()


def test_an_upload_is_dropped_after_a_day(walk, clock):
    clock(at("10:05") + timedelta(days=1))
    run_uploads()
    assert not UploadContent.objects.exists()
    assert "no longer here" in walk.text
