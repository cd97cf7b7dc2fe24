"""Shortening a message to fit one SMS: the place, the news and a short link."""

import unicodedata

from django.conf import settings
from django.urls import reverse

from alerts.kinds import DRILL_MARK
from alerts.models import Delivery
from alerts.review import caveat_of

FEWEST_WORDS = 50  # characters. A link that would leave fewer is left out.
SHORTEST_NAME = 24
# One character from outside the GSM alphabet cuts an SMS from 160 characters to 70.
_PUNCTUATION = str.maketrans(
    {"\u2018": "'", "\u2019": "'", "“": '"', "”": '"', "\u2013": "-", "—": "-", "…": "..."}
    | {"\u00d7": "x"}
)


def text_message(delivery: Delivery, length: int) -> str:
    warning = f"{short}: " if (short := caveat_of(delivery).short) else ""
    words = "".join(map(_plain, delivery.notice.subject.translate(_PUNCTUATION)))
    room = length - len(warning)
    links = _links(delivery)
    whole = (link for link in links if len(words) + len(link) <= room)
    fitting = (link for link in reversed(links) if FEWEST_WORDS + len(link) <= room)
    link = next(whole, "") or next(fitting, "")
    return with_warning(warning, _shortened(words, room - len(link))) + link


def with_warning(warning: str, words: str) -> str:
    """Prefix a message with a warning. A drill's mark stays in front of it."""
    mark = DRILL_MARK if words.startswith(DRILL_MARK) else ""
    return mark + warning + words.removeprefix(mark)


def _links(delivery: Delivery) -> list[str]:
    """Return the links that could end the text, the most useful first."""
    site = settings.SURGEBOARD_URL
    if delivery.acknowledgment:
        return [f" {site}{delivery.acknowledgment.get_short_url()}"]
    paths = [delivery.notice.link, reverse("inbox")] if delivery.person_id else []
    return [f" {site}{path}" for path in paths if path]


def _plain(character: str) -> str:
    """Take the accent off a Latin letter, and leave other scripts as they are."""
    base = unicodedata.normalize("NFD", character)[0]
    return base if base.isascii() else character


def _shortened(words: str, room: int) -> str:
    """Shorten a subject to `room` characters, cutting the place's name before the news."""
    if len(words) <= room:
        return words
    if words.startswith(DRILL_MARK):
        return DRILL_MARK + _shortened(words.removeprefix(DRILL_MARK), room - len(DRILL_MARK))
    where, colon, what = words.partition(": ")
    where = _cut_middle(where, max(room - len(colon + what), min(room // 2, SHORTEST_NAME)))
    return _cut(where + colon + what, room)


def _cut_middle(words: str, room: int) -> str:
    """Shorten a name in the middle. Its end is often all that tells one campus from another."""
    if len(words) <= room:
        return words
    kept = room // 3
    return _cut(words, room - kept) + words[len(words) - kept :].lstrip()


def _cut(words: str, room: int) -> str:
    return words if len(words) <= room else words[: room - 2].rstrip() + ".."
