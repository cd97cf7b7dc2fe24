from playwright.sync_api import expect

from tests.cast import OVERRUN, STRAINED, at, report


def test_a_search_outlives_refreshes_and_a_reload(visit, hospital, next_door, coordinator):
    page = visit(coordinator)
    page.get_by_label("Search").press_sequentially("mercy")
    expect(page.get_by_role("row", name="St. Anne")).to_have_count(0)
    report(hospital, STRAINED)
    expect(page.get_by_role("row", name="Mercy General")).to_contain_text("Orange")
    expect(page.get_by_label("Search")).to_be_focused()

    page.reload()
    expect(page.get_by_label("Search")).to_have_value("mercy")
    expect(page.get_by_role("row", name="St. Anne")).to_have_count(0)


def test_an_open_board_turns_overdue_by_the_clock_alone(visit, hospital, coordinator, clock):
    report(hospital, STRAINED)
    row = visit(coordinator).get_by_role("row", name="Mercy General")
    expect(row).not_to_contain_text("Overdue")
    clock(at("16:30"))
    expect(row).to_contain_text("Overdue")
    expect(row).to_contain_text("Was orange")


def test_a_board_says_when_it_is_cut_off_and_recovers(visit, hospital, coordinator):
    page = visit(coordinator)
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("Connection lost", timeout=30_000)
    expect(page.locator("#live")).to_have_css("filter", "grayscale(1)")

    report(hospital, OVERRUN)
    page.context.set_offline(False)
    expect(page.get_by_role("row", name="Mercy General")).to_contain_text("Red 4.00")
    expect(page.locator("#connection")).to_be_hidden()


def test_a_board_says_when_its_login_has_ended(visit, hospital, coordinator):
    page = visit(coordinator)
    page.context.clear_cookies()
    expect(page.get_by_role("alert")).to_contain_text("Your login has ended")
