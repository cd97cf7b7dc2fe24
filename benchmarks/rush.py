"""Every facility reports at once, over HTTP, while boards refresh."""

import random
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import cycle, islice
from statistics import median

from django.db.models import Min

from benchmarks.dataset import Dataset
from benchmarks.figures import heading, show
from benchmarks.originals import counts
from benchmarks.servers import HOST, PATIENCE, mail_server, ports, running
from benchmarks.visitors import Answer, Visit, ask, logged_in, open_board, repeating, with_tokens
from facilities import journal
from facilities.models import JournalCursor, JournalEntry, Person, Region
from facilities.schedule import AM
from regional.models import PendingRollup
from surge.models import Worksheet

SENDERS = 100  # reports on their way at any moment
FOLLOWERS = ("conditions", "rollups", "outlook")


def run(dataset: Dataset, boards: int, state_boards: int, port: int) -> None:
    facilities = list(dataset.facilities())
    random.Random(1).shuffle(facilities)
    nurses = Person.objects.in_bulk(field_name="username")
    tokens = with_tokens([nurses[f"{facility.code}-day"] for facility in facilities])
    before = JournalEntry.objects.latest("pk").pk

    with _production(port) as web:

        def report(number: int) -> Answer:
            facility = facilities[number]
            body = {"period": AM, **counts(facility.pk, strain=2)._asdict()}
            return ask(web, f"/api/v1/facilities/{facility.code}/worksheets/", tokens[number], body)

        screens = _boards(dataset, boards, state_boards, web)
        with ThreadPoolExecutor(SENDERS) as pool:
            list(pool.map(lambda refresh: refresh(), screens))  # they were open before 10:00
            with repeating(screens) as refreshes:
                began = time.perf_counter()
                reports = list(pool.map(report, range(len(facilities))))
                ended = time.perf_counter()
        _wait_for_followers()
        lag = time.perf_counter() - ended

    today = dataset.top.schedule().today(JournalEntry.objects.latest("pk").at)
    stored = Worksheet.objects.filter(date=today, period=AM).count()
    entries = JournalEntry.objects.filter(pk__gt=before, action="worksheet.reported").count()
    sent, seconds = len(reports), ended - began
    heading(f"The rush: {sent:,} reports, {boards} boards")
    show("Worksheets stored", stored, sent, "those sent")
    show("Journal entries", entries, sent, "those sent")
    print(f"  {state_boards} boards show a state, and the rest a district. {SENDERS} senders.")
    _describe("Reports", reports, seconds)
    _describe("Boards", refreshes, seconds)
    print(f"  It took {seconds:.0f} s. The journal's followers had caught up {lag:.0f} s later.")
    if {stored, entries} != {sent} or any(
        each.status not in (200, 201, 304) for each in (*reports, *refreshes)
    ):
        raise RuntimeError("A report was lost, or a request failed.")


@contextmanager
def _production(first_port: int) -> Iterator[int]:
    """The commands of docker-compose.yml, and a mail server. Gives the web server's port."""
    web, redis, mail = islice(ports(first_port), 3)
    with ExitStack() as stack:
        env = {
            "REDIS_URL": f"redis://{HOST}:{redis}/0",
            "EMAIL_URL": stack.enter_context(mail_server(mail)),
        }
        celery = "celery --app surgeboard.celery"
        gunicorn = (
            "gunicorn surgeboard.wsgi --worker-class surgeboard.gunicorn_worker.Worker"
            " --workers 2 --threads 4 --worker-connections 32"
        )
        for command, port in (
            (f"redis-server --bind {HOST} --port {redis} --save ''", redis),
            (f"{celery} worker --concurrency 4", 0),
            (f"{celery} beat", 0),
            (f"{gunicorn} --bind {HOST}:{web} --no-control-socket --log-level warning", web),
        ):
            stack.enter_context(running(command, port=port, **env))
        yield web


def _boards(dataset: Dataset, number: int, of_states: int, port: int) -> list[Visit]:
    """Each in a login of its own. Those that are not a state's are a district's."""
    states = dataset.top.children.order_by("pk")
    districts = Region.objects.filter(parent__in=states).order_by("pk")
    screens = [
        *((state, state) for state in islice(cycle(states), of_states)),
        *((each, each.parent) for each in islice(cycle(districts), number - of_states)),
    ]
    random.Random(1).shuffle(screens)
    return [
        open_board(port, region.get_absolute_url(), logged_in(dataset.viewer(state or region)))
        for region, state in screens
    ]


def _wait_for_followers() -> None:
    newest, deadline = journal.newest_position(), time.monotonic() + PATIENCE
    cursors = JournalCursor.objects.filter(name__in=FOLLOWERS)
    while cursors.aggregate(at=Min("position"))["at"] < newest or PendingRollup.objects.exists():
        if time.monotonic() > deadline:
            raise RuntimeError("The journal's followers have not caught up.")
        time.sleep(0.5)


def _describe(what: str, answers: Sequence[Answer], seconds: float) -> None:
    if not answers:
        return
    times = sorted(1000 * answer.seconds for answer in answers)
    statuses = sorted(Counter(answer.status for answer in answers).items())
    print(
        f"  {what}: {len(answers) / seconds:.1f} a second, p50 {median(times):,.0f} ms,"
        f" p99 {times[len(times) * 99 // 100]:,.0f} ms."
        f" Answers: {', '.join(f'{n:,} of {status}' for status, n in statuses)}"
    )
