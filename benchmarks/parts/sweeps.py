"""The minute's sweep, against the same sweep for a tenth of the hospitals."""

from benchmarks import clock, country
from benchmarks.installations import Stage
from benchmarks.mail import mail_server
from benchmarks.parts.context import Context
from benchmarks.results import Result, number, time_ratio

IDLE_ROUNDS = 15


def idle(context: Context) -> list[Result]:
    first = Stage.QUIET.value[1] + clock.MINUTE
    # Each of the release's sweeps takes seconds.
    rounds = context.options.rounds if context.version.is_release else IDLE_ROUNDS
    minutes = clock.minutes(first, first + rounds * clock.MINUTE)
    seconds = []
    for size in (sizes := _sizes(context)):
        with context.install(Stage.QUIET, size) as site:
            seconds.append(_total(size, site.call("sweeps:time_idle", minutes)))
    work = "A sweep with nothing due, {:,} hospitals / {:,}".format(*sizes)
    return [time_ratio(work, seconds[0], seconds[1], 2)]


def all_due(context: Context) -> list[Result]:
    """Only the smaller country's reminders are mailed, since the rate is all that is wanted."""
    seconds = []
    with mail_server() as mailbox:
        for size in (sizes := _sizes(context)):
            with context.install(Stage.NEARLY_DUE, size) as site:
                site.env["EMAIL_URL"] = mailbox.url
                seconds.append(
                    _total(size, site.call("sweeps:time_all_due", context.options.rounds))
                )
                if len(seconds) == len(sizes):
                    mailing = site.call("sweeps:time_mailing")
    work = f"The 10:00 sweep, {sizes[0]:,} hospitals"
    return [
        Result(work, seconds[0], " s", at_most=60),
        time_ratio(f"{work} / {sizes[1]:,}", seconds[0], seconds[1], 11),
        Result("Mailing the reminders", len(mailbox.subjects) / mailing, " a second"),
    ]


def _sizes(context: Context) -> tuple[int, int]:
    return context.options.facilities, max(context.options.facilities // 10, country.ORIGINALS)


def _total(size: int, seconds: dict[str, float]) -> float:
    slowest = sorted(seconds, key=seconds.__getitem__, reverse=True)[:5]
    tasks = ", ".join(f"{name} {number(1000 * seconds[name])}" for name in slowest)
    print(f"  The slowest tasks for {size:,} hospitals, in ms: {tasks}.")
    return sum(seconds.values())
