from playwright.sync_api import expect

from tests.browser.checks import PHONE, assert_accessible
from tests.bscet.example import load_example
from tests.cast import change_facility, report

SURGE = "/hospitals/0042/surge/"


def test_from_a_trigger_through_level_two_to_the_after_action_report(
    visit, hospital, supervisor, nurse, coordinator
):
    change_facility(hospital, licensed_beds=491)
    load_example(hospital)  # 492 patients
    report(hospital)
    board = visit(coordinator)
    page = visit(supervisor, SURGE, PHONE)
    expect(page.get_by_role("heading", name="Level II is recommended")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Activate Level II").click()
    page.get_by_role("button", name="Activate").click()
    expect(page.get_by_text("Attention please. Code Triage: Level II.")).to_be_visible()
    expect(board.get_by_role("row", name="Mercy General")).to_contain_text("Surge Level II")

    other = visit(nurse, page.url)
    page.get_by_role("checkbox", name="Open the command center").click()
    other.get_by_role("checkbox", name="Call in off-duty staff").focus()
    other.keyboard.press("Space")
    expect(other.get_by_role("checkbox", name="Open the command center")).to_be_checked()
    expect(other.get_by_role("checkbox", name="Call in off-duty staff")).to_be_focused()
    expect(page.get_by_role("checkbox", name="Call in off-duty staff")).to_contain_text("nurse")
    assert_accessible(page)

    page.get_by_role("link", name="Request a resource").click()
    page.get_by_label("What is needed").fill("Ventilators")
    page.get_by_label("How many").fill("6")
    page.get_by_role("button", name="Send request").click()
    board.get_by_role("link", name="Surge", exact=True).click()
    board.get_by_role("link", name="Answer 6 × Ventilators").click()
    board.get_by_label("Filled").check()
    board.get_by_role("button", name="Send answer").click()
    expect(page.get_by_role("listitem").filter(has_text="Ventilators")).to_contain_text("Filled")

    page.get_by_role("link", name="Change or stand down").click()
    page.get_by_role("radio", name="Stand down").check()
    page.get_by_label("Why").fill("Back under the license")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="After-action report")).to_be_visible()
    for said in (
        "Activated Level II",
        "Done: Open the command center",
        "The request for 6 × Ventilators is filled",
        "Stood down from Level II",
    ):
        expect(page.locator(".timeline")).to_contain_text(said)
    assert page.evaluate("Object.keys(Chart.instances).length") == 1
    assert_accessible(page)
    expect(other.get_by_role("checkbox", name="Write an incident action plan")).to_be_disabled()
