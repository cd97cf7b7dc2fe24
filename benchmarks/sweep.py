"""The sweep of the minute in which every facility's worksheet falls due."""

import environ
from django.conf import settings
from django.test import override_settings
from django.utils.module_loading import import_string

from alerts.models import EMAIL, Delivery, Notice
from alerts.tasks import deliver
from benchmarks.dataset import Dataset
from benchmarks.figures import heading, show, timed
from benchmarks.servers import mail_server, ports

WHOLE = "All its tasks"


def run(dataset: Dataset, baseline: dict[str, float], port: int) -> None:
    """`baseline` is what `measure` gave for a tenth of the facilities."""
    due, figures = dataset.facilities().count(), measure(dataset, port)
    heading(f"The sweep: {due:,} facilities due")
    for what, milliseconds in figures.items():
        show(f"{what}, ms", milliseconds, baseline[what], f"with {due // 10:,} due")
    show(f"{WHOLE}, ms", figures[WHOLE], 60_000, "its minute")


def measure(dataset: Dataset, port: int) -> dict[str, float]:
    """Milliseconds for one task after another, as a single worker would take them."""
    names = (*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS)
    tasks = {name.rpartition(".")[2]: import_string(name) for name in names}
    with (
        mail_server(next(ports(port))) as url,
        override_settings(MAIL_SERVER=environ.Env.email_url_config(url)),
    ):
        taken = {name: timed(task) for name, task in tasks.items()}
        mailing = timed(lambda: deliver(EMAIL))

    due = dataset.facilities().count()
    reminded = Notice.objects.filter(key__startswith="worksheet.due:").count()
    mails = Delivery.objects.filter(channel=EMAIL)
    unsent = mails.exclude(state=Delivery.State.SENT).count()
    if reminded != due or unsent:
        raise RuntimeError(f"{reminded} of {due} were reminded, and {unsent} mails are unsent.")
    seconds = {
        **{name: each.wall for name, each in taken.items()},
        WHOLE: sum(each.wall for each in taken.values()),
        "Their CPU time": sum(each.cpu for each in taken.values()),
        "Then sending all the mail": mailing.wall,
    }
    return {what: 1000 * each for what, each in seconds.items()}
