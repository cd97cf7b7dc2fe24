"""Delta encoding for live pages, so that a refresh carries only the HTML that a browser lacks.

A part of a page is a sequence of fragments, each named by a hash of its text. The browser sends
the hashes that it holds, in order, and the answer spells the part out with three markers:

    <!--#HASH-->         A fragment's text follows.
    <!--=START+COUNT-->  Use COUNT of the fragments that the request named, from position START.
    <!--#-->             The part ends.

The server remembers nothing of a browser, and an answer depends only on its own request. The
markers are comments, so an answer to a request with no hashes is also plain HTML. What people
type is escaped, and so cannot pass for a marker. `static/live/fragments.js` is the other half.
"""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from hashlib import blake2b
from typing import Any, NamedTuple, Self

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

# With 48 bits, a changed row passes for one of 500 others about once in 500 billion changes.
HASH_LENGTH = 8
MAX_HELD = 900  # their hashes fit the 8 kB that servers and proxies allow a header
BOUNDARY = mark_safe("<!--boundary-->")

_ROWS = mark_safe("<!--rows-->")
_END = "<!--#-->"
_HASHES = re.compile(r"[A-Za-z0-9+/]*")


def fragment_hash(html: str) -> str:
    return b64encode(blake2b(html.encode(), digest_size=6).digest()).decode()


def parse_hashes(header: str) -> list[str]:
    """Return the hashes that a browser holds, or none if the header is malformed or too long."""
    fits = len(header) <= MAX_HELD * HASH_LENGTH and len(header) % HASH_LENGTH == 0
    if not fits or not _HASHES.fullmatch(header):
        return []
    return [header[start : start + HASH_LENGTH] for start in range(0, len(header), HASH_LENGTH)]


class Rows(NamedTuple):
    """Fragments in page order, whose HTML is loaded only if a browser lacks it."""

    hashes: Sequence[str]
    # Takes positions, and returns the HTML at each. A row that has gone is an empty string.
    load: Callable[[Sequence[int]], Sequence[str]]

    @classmethod
    def of(cls, texts: Sequence[str]) -> Self:
        """Return rows whose HTML is already in memory."""
        return cls([fragment_hash(text) for text in texts], partial(_pick, texts))


class Part(NamedTuple):
    """The rendered part of a page that refreshes. Any number of requests may share one.

    It can be pickled for a cache, if its rows' `load` can.
    """

    sections: Sequence[Rows]

    def encode(self, held: Sequence[str] = ()) -> SafeString:
        """Return the part for a browser that holds these hashes. With none, it is all of it."""
        positions = {name: position for position, name in enumerate(held)}
        pieces = []
        start = end = 0  # the run of held fragments that is not written yet
        for section in self.sections:
            found = [positions.get(name) for name in section.hashes]
            lacking = [index for index, position in enumerate(found) if position is None]
            loaded = dict(zip(lacking, section.load(lacking) if lacking else (), strict=True))
            for index, position in enumerate(found):
                if position == end:
                    end += 1
                    continue
                pieces.append(_run(start, end))
                if position is None:
                    start = end
                    # A row may have changed since its hash was read, so this names what is sent.
                    pieces.append(f"<!--#{fragment_hash(loaded[index])}-->{loaded[index]}")
                else:
                    start, end = position, position + 1
        return mark_safe("".join([*pieces, _run(start, end), _END]))


def unchanged(held: Sequence[str]) -> SafeString:
    """Return the answer that tells a browser to keep all that it holds."""
    return mark_safe(_run(0, len(held)) + _END)


def render_part(
    request: HttpRequest, template: str, context: Mapping[str, Any], rows: Rows
) -> Part:
    """Render a template whose `{{ rows }}` stands for the rows, without loading them.

    The text around the rows is cut into fragments at each `{% fragment_boundary %}`.
    """
    text = render_to_string(template, {**context, "rows": _ROWS}, request)
    before, has_rows, after = text.partition(_ROWS)
    head = Rows.of(before.split(BOUNDARY))
    return Part([head, rows, Rows.of(after.split(BOUNDARY))] if has_rows else [head])


def _pick(texts: Sequence[str], positions: Sequence[int]) -> list[str]:
    return [texts[position] for position in positions]


def _run(start: int, end: int) -> str:
    return f"<!--={start}+{end - start}-->" if end > start else ""
