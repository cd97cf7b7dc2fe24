"""From a hospital's status reports to its diversions over time.

A report counts from when it was observed, so one that was entered later corrects the history.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import zip_longest
from operator import attrgetter
from typing import NamedTuple

from regional.reports.rules.intervals import Step

OPEN, EXPIRED, CLOSED, DISASTER = "open", "expired", "closed", "disaster"


class DiversionReport(NamedTuple):
    """What one report said of diversion."""

    id: int
    at: datetime
    kind: str | None  # None if it only moved the end
    until: datetime | None
    by_a_person: bool = True


def diversion_steps(
    words: Iterable[DiversionReport],
    *,
    lasts: timedelta,
    reopens: bool,
    standing_until: datetime | None,
) -> list[Step]:
    """Replay a hospital's diversion reports into steps of its diversion status.

    `lasts` is how long "open" stays current. `standing_until` is the end that boards now read.
    """
    said, reopened = _as_entered(sorted(words), reopens)
    if reopens and standing_until:
        reopened.add(standing_until)  # boards do not wait for a reopening to be stored
    return list(_steps(sorted(said, key=attrgetter("at", "id")), lasts, reopened))


def is_self_contained(
    words: Iterable[DiversionReport], *, since: datetime, start: datetime, longest: timedelta
) -> bool:
    """Return whether the reports observed from `since` on give the true steps from `start` on.

    They do if one of them resets the replay: it names a status, is no reopening, and was entered
    before every later report. It must also be early enough that no report before it can name an end
    that still matters. `longest` is how far ahead a report may put its end.
    """
    entered = sorted(words)
    ends = {report.until for report in entered}

    def is_own_status(report: DiversionReport) -> bool:
        if report.kind == OPEN and not report.by_a_person:
            return report.at >= since + longest and report.at not in ends
        return report.kind is not None

    in_force = max((w.at for w in entered if w.at < start and is_own_status(w)), default=since)
    latest = since
    for report in entered:
        if latest <= report.at <= in_force - longest and is_own_status(report):
            return True
        latest = max(latest, report.at)
    return False


def _as_entered(
    words: Sequence[DiversionReport], reopens: bool
) -> tuple[list[DiversionReport], set[datetime]]:
    """Return the hospital's own reports that still count, and the ends at which it was reopened."""
    said: list[DiversionReport] = []
    reopened: set[datetime] = set()
    kind: str | None = None
    said_at: datetime | None = None
    end: DiversionReport | None = None  # the report whose end stands
    for report in words:
        until = end.until if end else None
        if until and not report.by_a_person and report.kind == OPEN and report.at == until:
            reopened.add(until)
            kind, end = OPEN, report
            continue
        said.append(report)
        overtaken = said_at is not None and report.at < said_at
        if overtaken and reopens and report.until:
            reopened.add(report.until)  # it never reached a board, so no reopening was stored
        if overtaken:
            continue
        if end and end.at > report.at:
            if report.kind in (None, kind):
                said_at = report.at if report.kind else said_at
                continue
            # A later end was about the diversion that this one replaces.
            said = [each for each in said if each.kind or each.at <= report.at]
        end = report
        if report.kind:
            kind, said_at = report.kind, report.at
    return said, reopened


def _steps(
    said: Sequence[DiversionReport], lasts: timedelta, reopened: set[datetime]
) -> Iterator[Step]:
    last: DiversionReport | None = None
    for report, following in zip_longest(said, said[1:]):
        last = report if report.kind else last
        if last is None:
            continue
        stale_at = last.at + lasts
        steps: list[Step] = [(report.at, last.kind)]
        if last.kind == OPEN:
            steps.append((max(stale_at, report.at), None))
        elif report.until in reopened:
            # Nobody has said that it is open, so it keeps the age of its last report.
            steps += [(report.until, OPEN), (max(stale_at, report.until), None)]
        elif report.until:
            steps.append((report.until, EXPIRED))
        for at, kind in steps:
            if following is None or at < following.at:
                yield max(at, report.at), kind
