"""The forms on a page, filled in and sent as a browser without JavaScript does."""

from urllib.parse import urlencode, urljoin

import lxml.html


class PageForm:
    def __init__(self, element, address):
        self.element = element
        self.action = urljoin(address, element.get("action", "")).partition("?")[0]
        self.values = {}
        for blank in element.xpath('.//input[not(@value|@type[.="checkbox" or .="file"])]'):
            blank.set("value", "")  # a browser sends it, and lxml would not
        for name, value in element.form_values():
            self.values.setdefault(name, []).append(value or "")
        for area in element.iterfind(".//textarea"):
            self.values[area.name] = [area.value.removeprefix("\n")]

    @property
    def asks(self):
        return bool(self.element.find_class("doubts"))

    def button(self, words):
        found = (each for each in self.element.iter("button") if words in each.text_content())
        return next(found, None)

    def name_of(self, wanted):
        """A field by its name, or in a grid by its label."""
        for field in self.element.inputs:
            if wanted in (field.name, field.get("aria-label")):
                return field.name
        raise AssertionError(f"{self.action} has no field {wanted!r}: {list(self.values)}")

    def body(self, changes, press):
        """None among the changes clears a box."""
        values = self.values | {self.name_of(name): value for name, value in changes.items()}
        button = self.button(press)
        if button.get("name"):
            values[button.get("name")] = button.get("value", "")
        return urlencode({name: v for name, v in values.items() if v is not None}, doseq=True)


def forms_on(response, address):
    if not response.get("Content-Type", "").startswith("text/html") or not response.content:
        return []
    forms = lxml.html.fromstring(response.text).xpath('//main//form[@method="post"]')
    return [PageForm(each, address) for each in forms]


def post(client, action, body):
    return client.post(action, body, content_type="application/x-www-form-urlencoded")
