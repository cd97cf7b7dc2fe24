"""Reading and filling in pages as a person with a browser does."""

import html
import re
from datetime import UTC, datetime, timedelta
from html.parser import HTMLParser

from django.utils.html import strip_tags

from facilities import wording


def text_of(response):
    """A page's words, as a reader meets them."""
    markup = re.sub(r"(?s)<(head|script)\b.*?</\1>", "", markup_of(response))
    return " ".join(html.unescape(strip_tags(markup)).split())


def markup_of(response):
    """A page's HTML, with its ages and near times worded as `static/live/times.js` words them."""
    markup = response.content.decode()
    if "Server-Time" not in response:
        return markup
    now = datetime.fromtimestamp(int(response["Server-Time"]) / 1000, UTC)

    def worded(match):
        given = dict(re.findall(r'([\w-]+)(?:="([^"]*)")?', match[1]))
        moment = datetime.fromisoformat(given["datetime"])
        if "data-age" in given:
            return wording.format_age(moment, now)
        if "data-near" in given:
            start, end = map(int, given["data-day"].split())
            if start <= now.timestamp() < end:
                return given["data-near"]
            if abs(moment - now) < timedelta(days=6):
                return f"{given['data-weekday']} {given['data-near']}"
        return match[2]

    return re.sub(r"<time (datetime=[^>]*)>([^<]*)</time>", worded, markup)


def fields_of(response):
    """What a browser would send from the main form of a page, with nothing changed."""
    reader = _FormReader()
    reader.feed(response.content.decode().partition('<main id="main"')[2])
    return reader.values


def submit(client, url, **changes):
    """Open a form, change some fields (None clears a box) and send it."""
    values = fields_of(client.get(url)) | changes
    return client.post(url, {name: value for name, value in values.items() if value is not None})


class _FormReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._open, self._typing = {}, None, None

    def handle_data(self, data):
        if self._typing:
            self.values[self._typing] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self._typing = None

    def _add(self, name, value):
        held = self.values.get(name)
        if held is not None and name != "csrfmiddlewaretoken":
            value = [*(held if isinstance(held, list) else [held]), value]
        self.values[name] = value

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and "name" in given and "disabled" not in given:
            if given.get("type") not in ("checkbox", "radio"):
                self._add(given["name"], given.get("value", ""))
            elif "checked" in given:
                self._add(given["name"], given.get("value", "on"))
        elif tag == "textarea":
            self._typing = given["name"]
            self.values[self._typing] = ""
        elif tag == "select":
            self._open = given["name"]
        elif tag == "option" and ("selected" in given or self._open not in self.values):
            self.values[self._open] = given["value"]
