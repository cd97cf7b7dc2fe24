"""What a person does at the login pages."""

import re
from base64 import b32decode
from datetime import timedelta
from html import unescape

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.test import Client
from django.utils import timezone

from facilities.access import Actor
from facilities.models import JournalEntry
from facilities.services.regions import change_region
from tests.cast import PASSWORD

LOGIN, CODE = "/accounts/login/", "/accounts/two-step/code/"
SET_UP = "/accounts/two-step/set-up/"
REFRESH = {"HX-Request": "true"}


def log_in(name, password=PASSWORD, browser=None, **environ):
    """Returns the browser, with the last page as its `page`."""
    browser = browser or Client(**environ)
    browser.page = browser.post(LOGIN, {"login": name, "password": password}, follow=True)
    return browser


def is_in(browser):
    return browser.get("/account/").status_code == 200


def code_from(key):
    """What a phone shows now, worked out by another library than the one that checks it."""
    return TOTP(b32decode(key), 6, SHA1(), 30).generate(int(timezone.now().timestamp())).decode()


def key_on(page):
    return re.search(r'id="secret" readonly value="(\w+)"', page.text)[1]


def set_up(browser):
    """Returns the app's key and the recovery codes."""
    key = key_on(browser.get(SET_UP))
    page = browser.post(SET_UP, {"code": code_from(key)}, follow=True)
    return key, re.findall(r"<code>(\d+)</code>", page.text)


def give_code(browser, code):
    return unescape(browser.post(CODE, {"code": code}, follow=True).text)


def require(region, required=True):
    values = {"requires_two_step": required}
    change_region(actor=Actor.operator(), region=region, values=values, now=timezone.now())


def later(**span):
    return timezone.now() + timedelta(**span)


def noted(*starts):
    entries = JournalEntry.objects.order_by("id")
    return [entry.summary for entry in entries if entry.action.startswith(starts)]
