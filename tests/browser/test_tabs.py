from playwright.sync_api import expect

from tests.browser.checks import PHONE


def test_a_phone_shows_the_tab_of_the_page_that_it_is_on(visit, hospital, coordinator):
    page = visit(coordinator, size=PHONE)
    for name in ("polls", "reports", "people", "journal"):
        page.goto(f"/regions/harbor/{name}/")
        expect(page.locator('.tabs [aria-current="page"]')).to_be_in_viewport(ratio=0.95)
