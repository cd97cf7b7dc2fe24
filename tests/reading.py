"""Reading and filling in pages as a person with a browser does."""

import html
import re
from html.parser import HTMLParser

from django.utils.html import strip_tags


def text_of(response):
    """A page's words, as a reader meets them."""
    markup = re.sub(r"(?s)<(head|script)\b.*?</\1>", "", response.content.decode())
    return " ".join(html.unescape(strip_tags(markup)).split())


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
