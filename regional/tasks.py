"""Celery tasks for roll-ups, outlooks and mailed situation reports."""

from celery import shared_task
from django.utils import timezone

from facilities import journal
from facilities.db.queueing import queue_on_commit
from regional.outlook.services import refresh_outlooks
from regional.rollups.services import CURSOR as ROLLUP_CURSOR
from regional.rollups.services import roll_up_changes
from regional.situation.notifications import mail_reports


@shared_task
def roll_up() -> None:
    # A region's outlook waits for its roll-ups, and for this follower to have read as far.
    before = journal.position_of(ROLLUP_CURSOR)
    if roll_up_changes(now=timezone.now()) or journal.position_of(ROLLUP_CURSOR) != before:
        queue_on_commit("regional.tasks.look_ahead")


@shared_task
def mail_situations() -> None:
    mail_reports(now=timezone.now())


@shared_task
def look_ahead() -> None:
    if refresh_outlooks(now=timezone.now()):
        queue_on_commit("regional.tasks.look_ahead")  # behind whatever has been waiting
