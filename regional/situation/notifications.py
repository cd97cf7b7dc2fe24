"""Mailing the situation report after each collection to those who have asked for it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from textwrap import shorten
from urllib.parse import urlencode

from django.db import transaction
from django.db.models import Prefetch, Q

from alerts.models import APPRISE
from alerts.services import Message, send, unsent
from facilities import fault_isolation, journal
from facilities.access import Actor
from facilities.models import Grant, Region
from facilities.queries import active_facilities_in
from facilities.roles import Permission
from facilities.schedule import Collection
from facilities.web.url_patterns import place_url
from regional.models import SituationReader
from regional.situation.queries import current_state
from regional.situation.report import Situation, situation_of
from regional.situation.rules import moment_query
from regional.situation.timetable import timetable_of

_LONGEST_DETAIL = 120


@transaction.atomic
def set_subscription(*, actor: Actor, region: Region, wanted: bool, now: datetime) -> None:
    actor.require(Permission.VIEW_HISTORY, region)
    whose = {"person": actor.person, "region": region}
    if wanted:
        changed = SituationReader.objects.get_or_create(**whose, defaults={"since": now})[1]
    else:
        changed = bool(SituationReader.objects.filter(**whose).delete()[0])
    if changed:
        summary = f"{'Asked for' if wanted else 'Stopped'} the situation reports of {region}"
        journal.log(actor, region, "alerts.chosen", summary, {"situation": wanted}, now)


def is_subscribed(actor: Actor, region: Region) -> bool:
    return SituationReader.objects.filter(person=actor.person, region=region).exists()


def mail_reports(*, now: datetime) -> None:
    """Mail each region's situation report to its subscribers, once it is ready.

    Only the current collection is ever mailed, so an outage leaves no backlog.
    """
    readers = _readers()

    def mail(region: Region) -> None:
        collection = region.schedule().current(now)
        keyed = {f"{_series(reader)}{collection}": reader for reader in readers[region]}
        if waiting := {key: keyed[key] for key in unsent(keyed)}:
            _mail_if_ready(region, collection, waiting, now)

    fault_isolation.run_each_isolated("mail_situations", readers, mail)


def _readers() -> dict[Region, list[SituationReader]]:
    """Return by region the subscribers who still have permission to see its report."""
    grants = Prefetch("person__grants", Grant.objects.select_related("facility__region", "region"))
    asked = SituationReader.objects.filter(person__is_active=True).order_by("id")
    found = defaultdict(list)
    for reader in asked.select_related("person", "region").prefetch_related(grants):
        actor = Actor(reader.person, "system")
        actor.grants = list(reader.person.grants.all())
        if actor.may(Permission.VIEW_HISTORY, reader.region):
            found[reader.region].append(reader)
    return found


def _series(reader: SituationReader) -> str:
    return f"situation:{reader.region_id}:{reader.person_id}:"


def _mail_if_ready(
    region: Region, collection: Collection, waiting: dict[str, SituationReader], now: datetime
) -> None:
    actor = Actor.system()
    hospitals = active_facilities_in(actor, region)
    reported = Q(current_worksheet__last_date__gt=collection.date) | Q(
        current_worksheet__last_date=collection.date,
        current_worksheet__last_period__gte=collection.period,
    )
    complete = not hospitals.exclude(reported).exists()
    # No collection closes before the region's own does, and the timetable reads every hospital.
    if not complete and now < region.schedule().overdue_at(collection):
        return
    timetable = timetable_of(region, now)
    closes_at = timetable.closes_at(collection)
    waiting = {key: reader for key, reader in waiting.items() if reader.since <= closes_at}
    if not waiting or (now < closes_at and not complete) or not hospitals.exists():
        return
    situation = situation_of(actor, current_state(actor, region, now), timetable)
    body = "\n".join(_lines(situation))
    messages = [
        Message(
            key,
            subject=f"{region} situation report, {situation.title}",
            body=body,
            link=f"{place_url('situation', region)}?{urlencode(moment_query(now, region.zone))}",
            link_text="Print this report, or stop these mails",
            people=[reader.person],
            muted={reader.person: [APPRISE]},  # it is too long for a pager
        )
        for key, reader in waiting.items()
    ]
    send(messages=messages, now=now)


def _lines(situation: Situation) -> Iterator[str]:
    yield situation.lead
    for title, lines in situation.groups.items():
        yield f"\n{title}"
        for line in lines:
            covers = f"covers {line.now.covers:,} of {line.now.of:,}"
            yield f"- {line.label}: {line.shown} ({covers}; change: {line.shown_change.lower()})"
    for roster in situation.rosters:
        yield f"\n{roster.title}"
        for facility, detail in roster.first:
            yield f"- {facility}: {shorten(detail, _LONGEST_DETAIL, placeholder='…')}"
        if roster.more or not roster.everyone:
            yield f"- and {roster.more:,} more" if roster.more else f"- {roster.if_empty}"
