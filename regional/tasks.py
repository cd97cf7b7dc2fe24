from celery import shared_task
from django.utils import timezone

from facilities.queueing import queue_on_commit
from facilities.timeouts import database_timeouts
from regional.outlook.refreshing import refresh_outlooks
from regional.polls.chasing import chase_due
from regional.rollups import roll_up_changes
from regional.situation.mailing import mail_reports
from regional.uploads.running import run_waiting
from regional.uploads.services import forget_old


@shared_task
def roll_up() -> None:
    roll_up_changes(now=timezone.now())


@shared_task
def chase_polls() -> None:
    chase_due(now=timezone.now())


@shared_task
def mail_situations() -> None:
    mail_reports(now=timezone.now())


@shared_task
def look_ahead() -> None:
    if refresh_outlooks(now=timezone.now()):
        queue_on_commit("regional.tasks.look_ahead")  # behind whatever has been waiting


@shared_task
def run_uploads() -> None:
    forget_old(now=timezone.now())
    # An importer may work on a large file for minutes between two statements.
    with database_timeouts(statement=0, idle_transaction=900):
        run_waiting()
