"""The sweep of the minute in which every facility's worksheet falls due."""

from collections.abc import Callable
from statistics import median

import environ
from django.conf import settings
from django.db import transaction
from django.test import override_settings
from django.utils.module_loading import import_string

from alerts.models import EMAIL, Delivery, Notice
from alerts.tasks import deliver
from benchmarks.dataset import Dataset
from benchmarks.figures import Seconds, heading, show, timed
from benchmarks.servers import mail_server, ports

WHOLE = "All its tasks"
REHEARSALS = 6
Tasks = dict[str, Callable[[], object]]


def run(dataset: Dataset, baseline: dict[str, float], port: int) -> None:
    """`baseline` is what `measure` gave for a tenth of the facilities."""
    due, figures = dataset.facilities().count(), measure(dataset, port)
    heading(f"The sweep: {due:,} facilities due")
    for what, milliseconds in figures.items():
        show(f"{what}, ms", milliseconds, baseline[what], f"with {due // 10:,} due")
    show(f"{WHOLE}, ms", figures[WHOLE], 60_000, "its minute")


def measure(dataset: Dataset, port: int) -> dict[str, float]:
    """Median milliseconds for one task after another, as a single worker would take them."""
    names = (*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS)
    tasks = {name.rpartition(".")[2]: import_string(name) for name in names}
    with (
        mail_server(next(ports(port))) as url,
        override_settings(MAIL_SERVER=environ.Env.email_url_config(url)),
    ):
        sweeps = [*(_rehearse(tasks) for _ in range(REHEARSALS)), _sweep(tasks)]
        mailing = timed(lambda: deliver(EMAIL))

    due = dataset.facilities().count()
    reminded = Notice.objects.filter(key__startswith="worksheet.due:").count()
    mails = Delivery.objects.filter(channel=EMAIL)
    unsent = mails.exclude(state=Delivery.State.SENT).count()
    if reminded != due or unsent:
        raise RuntimeError(f"{reminded} of {due} were reminded, and {unsent} mails are unsent.")
    seconds = {
        **{name: median(sweep[name].wall for sweep in sweeps) for name in tasks},
        WHOLE: median(sum(each.wall for each in sweep.values()) for sweep in sweeps),
        "Their CPU time": median(sum(each.cpu for each in sweep.values()) for sweep in sweeps),
        "The sweep that was committed": sum(each.wall for each in sweeps[-1].values()),
        "Then sending all the mail": mailing.wall,
    }
    return {what: 1000 * each for what, each in seconds.items()}


def _sweep(tasks: Tasks) -> dict[str, Seconds]:
    return {name: timed(task) for name, task in tasks.items()}


def _rehearse(tasks: Tasks) -> dict[str, Seconds]:
    """A sweep that is rolled back, so that the next has the same to do."""
    with transaction.atomic():
        taken = _sweep(tasks)
        transaction.set_rollback(True)
    return taken
