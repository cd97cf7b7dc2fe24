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
    """`lasts` is how long "open" is believed. `standing_until` is the end that boards now read."""
    said, reopened = _as_entered(sorted(words), reopens)
    if reopens and standing_until:
        reopened.add(standing_until)  # boards do not wait for a reopening to be stored
    return list(_steps(sorted(said, key=attrgetter("at", "id")), lasts, reopened))


def is_self_contained(
    words: Iterable[DiversionReport], *, since: datetime, start: datetime, longest: timedelta
) -> bool:
    """Return whether the words observed from `since` on give the true steps from `start` on.

    They do if one of them resets the replay: it names a status, is no reopening, and was entered
    before every later word. It must also be early enough that no word before it can name an end
    that still matters, and `longest` is how far ahead a word may put its end.
    """
    entered = sorted(words)
    ends = {word.until for word in entered}

    def is_own_status(word: DiversionReport) -> bool:
        if word.kind == OPEN and not word.by_a_person:
            return word.at >= since + longest and word.at not in ends
        return word.kind is not None

    in_force = max((w.at for w in entered if w.at < start and is_own_status(w)), default=since)
    latest = since
    for word in entered:
        if latest <= word.at <= in_force - longest and is_own_status(word):
            return True
        latest = max(latest, word.at)
    return False


def _as_entered(
    words: Sequence[DiversionReport], reopens: bool
) -> tuple[list[DiversionReport], set[datetime]]:
    """The hospital's own words that still count, and the ends at which it was reopened."""
    said: list[DiversionReport] = []
    reopened: set[datetime] = set()
    kind: str | None = None
    said_at: datetime | None = None
    end: DiversionReport | None = None  # the word whose end stands
    for word in words:
        until = end.until if end else None
        if until and not word.by_a_person and word.kind == OPEN and word.at == until:
            reopened.add(until)
            kind, end = OPEN, word
            continue
        said.append(word)
        overtaken = said_at is not None and word.at < said_at
        if overtaken and reopens and word.until:
            reopened.add(word.until)  # it never reached a board, so no reopening was stored
        if overtaken:
            continue
        if end and end.at > word.at:
            if word.kind in (None, kind):
                said_at = word.at if word.kind else said_at
                continue
            # A later end was about the diversion that this one replaces.
            said = [each for each in said if each.kind or each.at <= word.at]
        end = word
        if word.kind:
            kind, said_at = word.kind, word.at
    return said, reopened


def _steps(
    said: Sequence[DiversionReport], lasts: timedelta, reopened: set[datetime]
) -> Iterator[Step]:
    last: DiversionReport | None = None
    for word, following in zip_longest(said, said[1:]):
        last = word if word.kind else last
        if last is None:
            continue
        stale_at = last.at + lasts
        steps: list[Step] = [(word.at, last.kind)]
        if last.kind == OPEN:
            steps.append((max(stale_at, word.at), None))
        elif word.until in reopened:
            # Nobody has said that it is open, so it keeps the age of the hospital's last word.
            steps += [(word.until, OPEN), (max(stale_at, word.until), None)]
        elif word.until:
            steps.append((word.until, EXPIRED))
        for at, kind in steps:
            if following is None or at < following.at:
                yield max(at, word.at), kind
