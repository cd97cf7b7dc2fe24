import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.cast import PASSWORD

# Playwright keeps an event loop open in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
expect.set_options(timeout=20_000)

DESKTOP = {"width": 1280, "height": 800}


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser_type_launch_args(browser_type_launch_args):
    names = ("chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        pytest.fail("Browser tests need Chromium on the PATH.")
    flags = ["--disable-background-networking", "--disable-component-update"]
    return {**browser_type_launch_args, "executable_path": found, "args": flags}


@pytest.fixture
def visit(browser, live_server, settings):
    """Opens a browser of its own, logged in if given a person. A script's error fails the test."""
    settings.SURGEBOARD_URL = live_server.url
    contexts, problems = [], []

    def open_page(person=None, path="/", size=DESKTOP, **options):
        contexts.append(browser.new_context(base_url=live_server.url, viewport=size, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda m: "Security Policy" in m.text and problems.append(m.text))
        page.goto(path)
        if person:
            page.get_by_label("Username or email").fill(person.username)
            page.get_by_label("Password").fill(PASSWORD)
            page.get_by_role("button", name="Log in").click()
            page.wait_for_url(lambda url: "/accounts/login/" not in url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
