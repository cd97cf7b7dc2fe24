"""Sending and answering invitations through the pages."""

import re

from django.test import Client

from tests.cast import PASSWORD, pages_as
from tests.reading import fields_of, submit


def invite(by, place, role="reporter", full_name="Pat Lee", **typed):
    """The page that the inviter sees next."""
    pages, form = pages_as(by), f"{place.get_absolute_url()}people/invite/"
    sent = fields_of(pages.get(form)) | {"role": role, "full_name": full_name, **typed}
    return pages.post(form, sent, follow=True)


def send_again(page, **changes):
    """Send the main form of a page that is open, such as one that asks a question."""
    return page.client.post(page.request["PATH_INFO"], fields_of(page) | changes, follow=True)


def link_in(page):
    found = re.search(r'id="secret" readonly value="(.*?)"', page.text)
    return found and found[1]


def join(link, browser=None, **typed):
    browser = browser or Client()
    sent = {"password": PASSWORD, "password_again": PASSWORD, **typed}
    return submit(browser, link, **sent)


def accept(person, link, password=PASSWORD):
    return submit(pages_as(person), link, password=password)


def password_link_works(link):
    return 'name="password1"' in Client().get(link, follow=True).text
