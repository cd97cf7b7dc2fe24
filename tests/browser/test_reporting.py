from datetime import date

from playwright.sync_api import expect

from facilities.services.first_start import setup_link
from surge.models import Worksheet
from tests.browser.checks import PHONE, assert_accessible, type_each
from tests.cast import PASSWORD, QUIET, STRAINED, report
from tests.statewide.acting import NORMAL, say

FORM = "/hospitals/0042/worksheets/new/"


def test_a_nurse_reports_by_keyboard_and_an_open_board_changes(visit, hospital, nurse, coordinator):
    report(hospital, QUIET, "pm", date=date(2027, 1, 11))
    board = visit(coordinator)
    row = board.get_by_role("row", name="Mercy General")
    expect(row).to_contain_text("Green 1.00")
    board.get_by_role("link", name="Mercy General").focus()
    board.evaluate("window.neverReloaded = true")

    page = visit(path=FORM)
    expect(page.get_by_label("Username or email")).to_be_focused()
    type_each(page, "nurse", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_label("ED patients")).to_be_focused()
    page.wait_for_load_state()
    type_each(page, 40, 6, 0, 185, 18, 5)
    expect(page.locator("#reading-ed_boarding")).to_have_text("15.0% 6/40 orange")
    expect(page.locator("#indicator")).to_contain_text("Orange 2.53")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()

    expect(row).to_contain_text("Orange 2.53")
    expect(board.get_by_role("link", name="Mercy General")).to_be_focused()
    assert board.evaluate("window.neverReloaded")


def test_errors_and_doubts_take_focus_on_a_phone(visit, nurse):
    page = visit(nurse, FORM, PHONE)
    for name, count in QUIET._replace(ed_boarding="2.5", ed_occupied=144)._asdict().items():
        page.locator(f"#id_{name}").fill(str(count))
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".problems")).to_be_focused()
    assert_accessible(page)

    page.get_by_role("link", name="Boarders: Enter a whole number").click()
    expect(page.get_by_label("Boarders")).to_be_focused()
    page.get_by_label("Boarders").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator(".doubts")).to_be_focused()
    assert_accessible(page)
    page.get_by_role("button", name="Yes").dblclick()
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().ed_occupied == 144


def test_the_form_works_without_javascript(visit, nurse):
    page = visit(nurse, FORM, java_script_enabled=False)
    for name, count in STRAINED._asdict().items():
        page.locator(f"#id_{name}").fill(str(count))
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Orange 2.53")).to_be_visible()


def test_a_preview_that_fails_takes_the_old_color_away(visit, hospital, nurse):
    report(hospital, QUIET, "pm", date=date(2027, 1, 11))
    page = visit(nurse, FORM)
    page.get_by_label("ED patients").fill("4")
    expect(page.locator("#reading-ed_volume")).to_contain_text("green")
    page.context.set_offline(True)
    page.get_by_label("ED patients").fill("44")
    expect(page.locator("#reading-ed_volume")).to_be_empty()


def test_the_first_start_leads_to_a_first_report(visit, clock):
    page = visit(path=setup_link())
    assert_accessible(page)
    page.get_by_label("Full name").focus()
    type_each(page, "First Person", "", "first", PASSWORD, PASSWORD, "Tri-County", "Eastern")
    page.get_by_role("button", name="Set up").click()
    page.get_by_role("link", name="Add a hospital").click()
    page.get_by_label("Hospital name").fill("Bayside")
    page.get_by_label("Code", exact=True).fill("007")
    page.get_by_role("button", name="Add hospital").click()
    page.locator("#report").click()
    in_the_ed = {"waiting": 4, "critical": 1, "ambulances_waiting": 0}
    for name, count in (STRAINED._asdict() | in_the_ed).items():
        page.locator(f"#id_{name}").fill(str(count))
    for name in "Diversion", "Clinical", "Facility":
        page.get_by_role("group", name=name, exact=True).get_by_role("radio").first.check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    page.get_by_role("link", name="Board", exact=True).click()
    expect(page.get_by_role("row", name="Bayside")).to_contain_text("Orange 2.53")


def test_a_status_changed_in_the_check_in_shows_on_its_fold(visit, hospital, nurse):
    say(hospital, **NORMAL)
    page = visit(nurse, size=PHONE)
    fold = page.locator("details.element", has_text="Facility").locator("summary").first
    fold.click()
    page.get_by_role("radio", name="Compromised").check()
    fold.click()
    expect(fold).to_have_text("Facility Compromised when saved", use_inner_text=True)

    page.get_by_role("button", name="Save").click()
    expect(page.locator(".problems")).to_be_visible()
    expect(fold).to_have_text("Facility Compromised when saved", use_inner_text=True)
    page.locator('[name="facility_status"][value="normal"]').check()
    expect(fold).to_have_text("Facility Normal", use_inner_text=True)
