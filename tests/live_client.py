"""What `static/live.js` sends and keeps, for callers that stand in for an open page."""

import re
from collections.abc import Mapping

_MARKER = re.compile(r"<!--(?:#([A-Za-z0-9+/]{8})|=(\d+)\+(\d+))-->")
_END = "<!--#-->"


class LiveClient:
    def __init__(self) -> None:
        self.etag = ""
        self.notices = ""
        self.fragments: list[tuple[str, str]] = []  # each hash, with its HTML
        self.rest = ""  # what followed the part in the last answer

    @property
    def html(self) -> str:
        return "".join(html for _, html in self.fragments)

    def headers(self) -> dict[str, str]:
        """Return the headers of the next refresh."""
        headers = {
            "HX-Request": "true",
            "If-None-Match": self.etag,
            "Live-Fragments": "".join(name for name, _ in self.fragments),
            "Live-Notices": self.notices,
        }
        return {name: value for name, value in headers.items() if value}

    def receive(self, status: int, headers: Mapping[str, str], text: str) -> None:
        """Take in a whole page, or the answer to a refresh."""
        if status != 200:
            return
        self.etag = headers.get("ETag", "")
        self.notices = headers.get("Live-Notices", self.notices)
        part, _, self.rest = text.partition(_END)
        pieces = _MARKER.split(part)[1:]
        held, self.fragments = self.fragments, []
        for at in range(0, len(pieces), 4):
            name, start, count, html = pieces[at : at + 4]
            if name:
                self.fragments.append((name, html))
            else:
                self.fragments += [held[int(start) + step] for step in range(int(count))]
