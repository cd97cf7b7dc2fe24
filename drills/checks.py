"""What clients were told, against what the database and the mail server hold."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from drills.hospitals import Reminder
from drills.load import Report
from drills.mail import Mail
from drills.waiting import DrillError

_MARK = re.compile(r"\[\w+-\d+\]")
_REPORTS = "statewide_statusreport"
_JOURNAL = "facilities_journalentry"


def record_faults(cursor: Any, reports: Sequence[Report]) -> list[str]:
    """Each acknowledged report must be stored once, under its id, with one journal entry."""
    cursor.execute(f"SELECT id, stored ->> 'facility_comment' FROM {_REPORTS}")
    stored = defaultdict(list)
    for pk, mark in cursor.fetchall():
        stored[mark].append(pk)
    cursor.execute(f"SELECT data ->> 'id' FROM {_JOURNAL} WHERE action = 'status.reported'")
    entries = Counter(int(pk) for [pk] in cursor.fetchall())
    faults = []
    for report in reports:
        if stored[report.mark] != [report.id]:
            faults.append(f"{report.mark} was saved as {report.id}, but is {stored[report.mark]}.")
        if entries[report.id] != 1:
            faults.append(f"{report.mark} has {entries[report.id]} journal entries.")
    return faults


def missing_alerts(mails: Sequence[Mail], reports: Sequence[Report]) -> list[Report]:
    told = {(mail.to, mark) for mail in mails for mark in _MARK.findall(mail.text)}
    return [report for report in reports if (report.email, report.mark) not in told]


def missing_reminders(mails: Sequence[Mail], due: Sequence[Reminder]) -> list[Reminder]:
    reminded = {mail.to for mail in mails if _is_reminder(mail)}
    return [reminder for reminder in due if reminder.email not in reminded]


def repeats(mails: Sequence[Mail]) -> int:
    """Messages that came again under the same Message-ID, which a crash is allowed to cause."""
    return len(mails) - len({mail.id for mail in mails})


def doubles(mails: Sequence[Mail]) -> list[str]:
    """An alert or a reminder that was written twice, which nothing is allowed to cause."""
    ids = defaultdict(set)
    for mail in mails:
        for about in ["The reminder"] if _is_reminder(mail) else _MARK.findall(mail.text):
            ids[about, mail.to].add(mail.id)
    return [f"{about} was written twice to {to}." for (about, to), n in ids.items() if len(n) > 1]


def prove(cursor: Any, mails: Sequence[Mail], report: Report, reminder: Reminder) -> list[str]:
    """Do each kind of damage, and name it once its check has noticed. All of it is undone."""
    entry = f"action = 'status.reported' AND CAST(data ->> 'id' AS integer) = {report.id}"
    copied = "facility_id, stored, confirmed, warnings, observed_at, reported_at"
    damage = {
        "a lost report": f"DELETE FROM {_REPORTS} WHERE id = {report.id}",
        "a doubled report": (
            f"INSERT INTO {_REPORTS} ({copied}) "
            f"SELECT {copied} FROM {_REPORTS} WHERE id = {report.id}"
        ),
        "a lost journal entry": f"DELETE FROM {_JOURNAL} WHERE {entry}",
    }
    noticed: dict[str, object] = {}
    for name, statement in damage.items():
        cursor.execute(statement)
        noticed[name] = record_faults(cursor, [report])
        cursor.connection.rollback()
    others = [mail for mail in mails if report.mark not in mail.text and mail.to != reminder.email]
    noticed["a lost alert"] = missing_alerts(others, [report])
    noticed["a lost reminder"] = missing_reminders(others, [reminder])
    noticed["a doubled message"] = doubles([*mails, *(m._replace(id="new") for m in mails)])
    if missed := [name for name, found in noticed.items() if not found]:
        raise DrillError(f"The checks did not notice {', '.join(missed)}.")
    return list(noticed)


def _is_reminder(mail: Mail) -> bool:
    """Only the morning's count. The afternoon's goes when the clock is fast."""
    return "worksheet is due" in mail.subject and "the 16:00 " not in mail.subject
