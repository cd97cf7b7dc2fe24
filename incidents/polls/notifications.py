"""A poll's messages and journal entries."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.urls import reverse

from alerts.services import Message
from facilities import wording
from facilities.access import Actor
from facilities.models import Facility, Person, Place
from facilities.queries import StaffDirectory
from facilities.roles import ROLES, Permission
from incidents.polls.models import Poll
from incidents.polls.rules import KINDS
from surgeplan.services import notifications

MOST_LISTED = 50
_ANSWER = [role for role in ROLES.values() if Permission.REPORT in role.permissions]


def log_poll_action(
    actor: Actor,
    poll: Poll,
    place: Place,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
) -> None:
    notifications.log(
        actor, place, action, summary, {"poll": poll.pk, **data}, now, drill=poll.drill
    )


def notify_hospitals(
    poll: Poll, facilities: Sequence[Facility], now: datetime, *, chase: str = ""
) -> list[Facility]:
    """Tell everyone who can answer at each hospital, and return the hospitals that have someone.

    `chase` names the occasion of a reminder.
    """
    staff = StaffDirectory(facilities)
    reached = {each: people for each in facilities if (people := staff.at(each, *_ANSWER))}
    requests = [_request(poll, *each, now, chase) for each in reached.items()]
    notifications.notify_all(requests, now, drill=poll.drill)
    return list(reached)


def notify_asker_of_unanswered(poll: Poll, silent: Sequence[Facility], now: datetime) -> None:
    """Send the person who asked the poll a list of the hospitals that have not answered."""
    asker = poll.asked_by
    if not (silent and asker and asker.is_active):
        return
    if not Actor(asker, "system").may(Permission.VIEW_HISTORY, poll.region):
        return
    lines = [", ".join(filter(None, [each.name, each.phone])) for each in silent[:MOST_LISTED]]
    if len(silent) > MOST_LISTED:
        lines.append(f"and {len(silent) - MOST_LISTED:,} more")
    due = wording.format_datetime(poll.due_at, poll.region.zone)
    message = Message(
        f"poll:{poll.pk}:silent",
        subject=f"No answer from {wording.count_noun(len(silent), 'hospital')}: {poll.title}",
        body=f"“{poll.title}” was due {due}. No answer has come from:\n\n{_list(lines)}",
        link=poll.get_absolute_url(),
        link_text="See the answers now",
        people=[asker],
    )
    notifications.notify(message, now, drill=poll.drill)


def _request(
    poll: Poll, facility: Facility, people: list[Person], now: datetime, chase: str
) -> Message:
    due = wording.format_short_time(poll.due_at, now, facility.zone)
    dated = wording.format_datetime(poll.due_at, facility.zone)
    if now >= poll.due_at:
        lead, when = "Overdue", f"The answer was due {dated}, and is still wanted."
    else:
        lead = f"{'Reminder: answer' if chase else 'Answer'} by {due}"
        when = f"Answer by {dated}."
    asks = f"{facility} has not answered" if chase else f"{poll.region} asks {facility} to answer"
    standard = ", ".join(each.label for each in poll.questions if each.standard)
    questions = [f"{KINDS[poll.kind].asks}: {standard}"] if standard else []
    questions += [each.label for each in poll.questions if not each.standard]
    return Message(
        f"poll:{poll.pk}:{facility.pk}:{chase or 'asked'}",
        subject=f"{lead}: {poll.title} ({facility})",
        body="\n\n".join(filter(None, [f"{asks} a poll. {when}", poll.message, _list(questions)])),
        link=reverse("answer_poll", args=[facility.code, poll.pk]),
        link_text="Answer the poll",
        people=people,
    )


def _list(lines: Sequence[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)
