from datetime import timedelta

import pytest
from playwright.sync_api import expect

from surge.models import Worksheet
from tests.browser.checks import assert_accessible
from tests.cast import STRAINED, at, pages_as

FORM = "/hospitals/0042/worksheets/new/"


def fill_in(page):
    page.wait_for_load_state()
    for name, count in STRAINED._asdict().items():
        page.locator(f"#id_{name}").fill(str(count))


def stored(page):
    return page.evaluate("JSON.stringify(sessionStorage)")


def assert_not_offered(page):
    expect(page.locator("#id_medsurg_occupied")).to_have_value("")
    expect(page.get_by_text("Not saved yet")).to_have_count(0)
    assert "medsurg_occupied" not in stored(page)


def test_a_save_made_offline_comes_back_until_it_is_saved(visit, nurse):
    page = visit(nurse, FORM)
    fill_in(page)
    page.context.set_offline(True)
    with page.expect_event("framenavigated"):
        page.keyboard.press("Enter")
    page.wait_for_load_state()
    page.context.set_offline(False)
    page.go_back()

    expect(page.get_by_text("Not saved yet")).to_be_visible()
    expect(page.locator("#indicator")).to_contain_text("Orange 2.53")
    assert_accessible(page)
    assert "csrf" not in stored(page) and "showing" not in stored(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    page.wait_for_load_state()
    assert Worksheet.objects.get().counts == STRAINED
    assert "medsurg_occupied" not in stored(page)


def test_a_reload_keeps_a_draft_until_it_is_discarded(visit, nurse):
    page = visit(nurse, FORM)
    fill_in(page)
    page.reload()
    expect(page.locator("#id_medsurg_occupied")).to_have_value("185")
    with page.expect_navigation():
        page.get_by_role("link", name="discard it").click()
    assert_not_offered(page)


@pytest.mark.parametrize("change", ["an hour", "collection", "person", "opened anew"])
def test_a_draft_is_for_one_report_by_one_person(visit, nurse, supervisor, clock, change):
    page = visit(nurse, FORM)
    page.clock.set_fixed_time(at("10:05"))
    fill_in(page)
    if change == "an hour":
        page.clock.set_fixed_time(at("10:05") + timedelta(minutes=61))
    elif change == "collection":
        clock(at("16:05"))
    elif change == "person":
        session = pages_as(supervisor).cookies["sessionid"].value
        page.context.add_cookies(
            [{"name": "sessionid", "value": session, "url": page.url[: -len(FORM)]}]
        )
    else:
        page.goto("/hospitals/0042/")
        page.goto(FORM)
    page.reload()
    assert_not_offered(page)


def test_secrets_are_not_kept_and_logging_out_drops_the_rest(visit, administrator):
    page = visit(administrator, "/outbox/addresses/")
    page.wait_for_load_state()
    page.locator("#id_name").fill("Night pager")
    page.locator("#id_url").fill("json://hush@127.0.0.1:1")
    assert "Night pager" in stored(page) and "hush" not in stored(page)

    page.goto("/accounts/password/change/")
    page.locator("[type=password]").first.fill("hush")
    assert "hush" not in stored(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Log out").click()
    assert "Night pager" not in stored(page)


def test_the_check_in_keeps_a_choice_that_was_folded_away(visit, records, nurse):
    page = visit(nurse, "/hospitals/0042/check-in/")
    page.wait_for_load_state()
    fold = page.locator(".elements details:has([type=radio])").first
    fold.evaluate("fold => fold.open = true")
    other = fold.locator("[type=radio]:not(:checked)").first.get_attribute("id")
    page.locator(f"#{other}").check()
    page.reload()
    expect(page.get_by_text("Not saved yet")).to_be_visible()
    expect(page.locator(f"#{other}")).to_be_checked()
    expect(page.locator(f"#{other}")).to_be_visible()
