"""Typed work is neither lost nor saved twice. Each test starts at the hospital's home page."""

import re

import pytest
from playwright.sync_api import expect

from facilities.access import Actor
from facilities.logins.config import limits_from
from facilities.models import ApiToken
from regional.models import Display
from statewide.models import StatusReport
from statewide.services import report_status
from surge.models import Worksheet
from tests.browser.checks import assert_accessible
from tests.cast import PASSWORD, QUIET, STRAINED, at, change_facility, report

HOME = "/hospitals/0042/"
CHECK_IN = f"{HOME}check-in/"
WAITING = "Not sent yet, retrying"
RESTORED = "Not saved yet: this is what you typed"


@pytest.fixture
def page(visit, nurse, hospital, settings):
    """The nurse at home, with the statuses known, so that a check-in needs only its counts."""
    settings.LOGIN_LIMITS = limits_from({})
    usual = {"diversion": "open", "clinical": "normal", "facility_status": "normal"}
    report_status(actor=Actor.operator(), facility=hospital, values=usual, now=at("10:05"))
    page = visit(nurse, HOME)
    page.clock.set_fixed_time(at("10:05"))
    return page


@pytest.fixture
def move(page, clock):
    def both_clocks(time):
        clock(at(time))
        page.clock.set_fixed_time(at(time))

    return both_clocks


def open_check_in(page):
    page.locator(f'main a[href^="{CHECK_IN}"]').first.click()
    page.wait_for_url(re.compile("check-in"))


def type_counts(page):
    open_check_in(page)
    for name, count in STRAINED._asdict().items():
        page.locator(f"#id_{name}").fill(str(count))
    for label in ("Waiting room", "Critical ED patients", "Ambulances waiting"):
        page.get_by_label(label).fill("1")


def press_save(page):
    page.locator(".finish").get_by_role("button", name="Save").click()


def log_in(page, person):
    page.get_by_label("Username or email").fill(person.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(lambda url: "/accounts/login/" not in url)


def lose_answers(page):
    """Each POST reaches the server, and its answer never comes back."""

    def lose(route):
        if route.request.method != "POST":
            return route.continue_()
        route.fetch()
        return route.abort()

    page.route("**/*", lose)


def stored(page):
    return page.evaluate("JSON.stringify([localStorage, sessionStorage])")


def assert_restored(page):
    expect(page.get_by_text(RESTORED)).to_be_visible()
    expect(page.locator("#id_medsurg_occupied")).to_have_value("185")
    expect(page.locator("#id_medsurg_occupied")).to_be_visible()


def assert_blank(page):
    page.wait_for_load_state()
    expect(page.locator("#id_medsurg_occupied")).to_have_value("")
    expect(page.get_by_text("Not saved yet")).to_have_count(0)


def test_a_check_in_made_offline_waits_and_is_stored_once_with_the_time_of_its_counts(page, move):
    type_counts(page)
    page.context.set_offline(True)
    press_save(page)
    expect(page.get_by_text(WAITING)).to_be_in_viewport()
    expect(page.locator("#id_medsurg_occupied")).to_have_value("185")
    press_save(page)
    assert "csrf" not in stored(page) and not Worksheet.objects.exists()
    assert_accessible(page)

    move("10:25")
    page.context.set_offline(False)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    saved = Worksheet.objects.get()
    assert (saved.counts, saved.observed_at) == (STRAINED, at("10:05"))
    assert saved.reported_at == at("10:25")
    assert StatusReport.objects.latest("pk").observed_at == at("10:05")
    assert "medsurg_occupied" not in stored(page)


def test_a_waiting_check_in_is_sent_from_the_next_page_that_she_opens(page):
    type_counts(page)
    page.route(f"**{CHECK_IN}", lambda route: route.abort())
    press_save(page)
    expect(page.get_by_text(WAITING)).to_be_visible()
    page.go_back()
    expect(page.get_by_text(WAITING)).to_contain_text("Check in")
    page.unroute(f"**{CHECK_IN}")
    expect(page.get_by_text("Sent now. Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().counts == STRAINED


@pytest.mark.parametrize("answer", [{"status": 200, "body": "Guest Wi-Fi"}, {"status": 502}])
def test_another_servers_answer_is_not_taken_for_a_save(page, answer):
    type_counts(page)
    page.route(f"**{CHECK_IN}", lambda route: route.fulfill(**answer))
    press_save(page)
    expect(page.get_by_text(WAITING)).to_be_visible()
    page.locator("#id_ed_boarding").fill("7")
    expect(page.get_by_text("Not sent, since you are changing it")).to_be_visible()
    page.unroute(f"**{CHECK_IN}")
    press_save(page)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().ed_boarding == 7


def test_a_diversion_that_could_not_be_sent_does_not_start_much_later(page, move):
    page.locator('main a[href$="/status/diversion/"]').first.click()
    page.wait_for_url(re.compile("diversion"))
    page.context.set_offline(True)
    page.locator("button[value=full]").click()
    expect(page.get_by_text(WAITING)).to_be_visible()
    move("10:21")
    expect(page.get_by_text("it is no longer being sent")).to_be_visible()
    page.context.set_offline(False)
    page.goto(HOME)
    expect(page.get_by_text("was never sent")).to_be_visible()
    assert StatusReport.objects.count() == 1


@pytest.mark.parametrize("way", ["back", "new tab", "colleague filed", "next collection"])
def test_a_draft_comes_back_however_she_returns(page, move, hospital, settings, way):
    type_counts(page)
    if way == "back":
        page.go_back()
        open_check_in(page)
    elif way == "new tab":
        page = page.context.new_page()
        page.clock.set_fixed_time(at("10:05"))
        page.goto(HOME)
        open_check_in(page)
    else:
        settings.LOGIN_LIMITS = limits_from({"SURGEBOARD_IDLE_MINUTES": "0"})
        report(hospital, QUIET) if way == "colleague filed" else move("15:05")
        page.reload()
    assert_restored(page)
    expect(page.locator("#indicator")).to_contain_text("Orange 2.53")

    with page.expect_navigation():
        page.get_by_role("button", name="discard it").click()
    assert "medsurg_occupied" not in stored(page)


def test_a_draft_outlasts_a_login_and_keeps_its_time_unless_she_says_otherwise(page, move, nurse):
    type_counts(page)
    move("10:40")
    page.locator("#id_ed_boarding").fill("7")
    expect(page.locator(".finish")).to_contain_text("Your login has ended")
    press_save(page)
    expect(page.get_by_text("Not saved: your login has ended")).to_be_visible()
    page.reload()
    log_in(page, nurse)
    assert_restored(page)
    expect(page.get_by_text(f"{RESTORED} at 10:05 EST")).to_contain_text("saved with that time")
    assert_accessible(page)

    page.get_by_role("button", name="They are still right now").click()
    press_save(page)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().observed_at == at("10:40")


def test_a_draft_is_neither_shown_to_nor_sent_as_the_next_person(page, move, nurse, supervisor):
    type_counts(page)
    move("10:40")
    other = page.context.new_page()
    other.goto(CHECK_IN)
    log_in(other, supervisor)
    assert_blank(other)
    press_save(page)
    expect(page.get_by_text("Not saved: your login has ended")).to_be_visible()

    other.get_by_role("button", name="Log out").click()
    log_in(other, nurse)
    assert not Worksheet.objects.exists()
    press_save(page)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().reported_by == nurse


@pytest.mark.parametrize("then", ["stays", "returns a day later"])
def test_a_lost_answer_makes_no_second_copy(page, hospital, then):
    report(hospital, QUIET)
    page.reload()
    type_counts(page)
    lose_answers(page)
    press_save(page)
    expect(page.get_by_text(WAITING)).to_be_visible()
    assert Worksheet.objects.count() == 2
    if then != "stays":
        page.clock.set_fixed_time(at("10:05", "2027-01-13"))
        page.goto(CHECK_IN)
        expect(page.get_by_text("did arrive. Saved the unscheduled")).to_be_visible()
        assert_blank(page)
    else:
        page.unroute("**/*")
        page.wait_for_url(f"**{HOME}")
        expect(page.get_by_text("Saved the unscheduled").first).to_be_visible()
    assert Worksheet.objects.count() == 2


def test_a_draft_does_not_hide_that_a_colleague_changed_the_same_field(visit, supervisor, hospital):
    page = visit(supervisor, f"{HOME}settings/")
    page.wait_for_load_state()
    page.locator("#id_phone").fill("555-0100")
    change_facility(hospital, phone="555-0199", name="Mercy West")
    page.reload()
    expect(page.get_by_text(RESTORED)).to_be_visible()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".conflicts")).to_contain_text("Now: 555-0199")
    assert_accessible(page)
    page.get_by_role("button", name="Save mine anyway").click()
    expect(page.locator(".notice.success")).to_be_visible()
    hospital.refresh_from_db()
    assert (hospital.name, hospital.phone) == ("Mercy West", "555-0100")


def test_the_check_in_keeps_a_choice_that_was_folded_away(page):
    open_check_in(page)
    fold = page.locator(".elements details:has([type=radio])").first
    fold.evaluate("fold => fold.open = true")
    other = fold.locator("[type=radio]:not(:checked)").first.get_attribute("id")
    page.locator(f"#{other}").check()
    page.reload()
    expect(page.locator(f"#{other}")).to_be_checked()
    expect(page.locator(f"#{other}")).to_be_visible()


@pytest.mark.parametrize(
    ("path", "model"), [(f"{HOME}beds/displays/", Display), ("/account/tokens/new/", ApiToken)]
)
def test_reloading_a_new_secret_makes_no_second_one(visit, supervisor, path, model):
    page = visit(supervisor, HOME)
    page.goto(path)
    page.locator("#id_name").fill("Lobby")
    page.get_by_role("button", name="Make").click()
    secret = page.locator("#secret").input_value()
    page.reload()
    expect(page.locator("#id_name")).to_have_value("")
    assert model.objects.count() == 1 and secret not in stored(page)


def test_secrets_are_not_kept(visit, administrator):
    page = visit(administrator, "/outbox/addresses/")
    page.wait_for_load_state()
    page.locator("#id_name").fill("Night pager")
    page.locator("#id_url").fill("json://hush@127.0.0.1:1")
    page.context.set_offline(True)
    page.keyboard.press("Enter")
    expect(page.get_by_text(WAITING)).to_be_visible()
    assert "Night pager" in stored(page) and "hush" not in stored(page)


def open_diversion(page):
    page.locator('main a[href$="/status/diversion/"]').first.click()
    page.wait_for_url(re.compile("diversion"))


def cut_off(page):
    """Pages still open in this tab, and nothing that it posts gets through."""
    page.route(
        "**/*", lambda route: route.abort() if route.request.method == "POST" else route.continue_()
    )


def reconnect(page):
    page.unroute("**/*")
    page.evaluate("dispatchEvent(new Event('online'))")


def second_tab(page, path):
    other = page.context.new_page()
    other.clock.set_fixed_time(at("10:05"))
    cut_off(other)
    other.goto(path)
    return other


@pytest.mark.parametrize("reloads", [False, True])
def test_another_button_replaces_the_one_that_is_waiting(page, reloads):
    open_diversion(page)
    page.get_by_label("CT", exact=True).set_checked(not reloads)
    cut_off(page)
    page.locator("button[value=full]").click()
    expect(page.get_by_text(WAITING)).to_be_visible()
    if reloads:
        page.reload()
        page.get_by_label("CT", exact=True).check()
    page.locator("button[value=special]").click()
    reconnect(page)
    expect(page.get_by_role("heading", name="Ambulances: Special diversion")).to_be_visible()
    assert StatusReport.objects.count() == 2


def test_a_waiting_save_can_be_stopped(page):
    open_diversion(page)
    cut_off(page)
    page.locator("button[value=full]").click()
    page.get_by_role("button", name="Stop trying").click()
    expect(page.get_by_text("No longer being sent")).to_be_visible()
    reconnect(page)
    page.goto(HOME)
    expect(page.get_by_text("was never sent")).to_be_visible()
    assert StatusReport.objects.count() == 1


@pytest.mark.parametrize("there", ["corrects", "discards"])
def test_a_waiting_save_stops_when_another_tab_takes_it_back(page, there):
    type_counts(page)
    cut_off(page)
    press_save(page)
    expect(page.get_by_text(WAITING)).to_be_visible()
    other = second_tab(page, CHECK_IN)
    if there == "corrects":
        other.locator("#id_ed_boarding").fill("7")
    else:
        other.get_by_role("button", name="discard it").click()
    reconnect(page)
    expect(page.get_by_text("No longer being sent")).to_be_visible()
    assert not Worksheet.objects.exists()


def test_counts_keep_their_time_whatever_another_tab_does_with_the_draft(page, move):
    type_counts(page)
    other = second_tab(page, CHECK_IN)
    with other.expect_navigation():
        other.get_by_role("button", name="discard it").click()
    move("10:25")
    press_save(page)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().observed_at == at("10:05")


def test_a_save_that_arrives_while_she_is_changing_it_says_so(page):
    type_counts(page)
    held = []
    page.route(f"**{CHECK_IN}", lambda route: held.append(route))
    press_save(page)
    page.locator("#id_ed_boarding").fill("7")
    expect(page.get_by_text("since you are changing it")).to_be_visible()
    held[0].continue_()
    expect(page.get_by_text("had already arrived. Saved the AM worksheet")).to_be_visible()
    expect(page.locator("#id_ed_boarding")).to_have_value("7")


def test_a_form_refused_on_another_page_is_mentioned_until_it_is_discarded(page):
    open_check_in(page)
    page.locator("#id_ed_boarding").fill("7")
    cut_off(page)
    press_save(page)
    page.goto(HOME)
    reconnect(page)
    expect(page.get_by_role("link", name="Open it")).to_be_visible()
    page.reload()
    expect(page.get_by_role("link", name="Open what you typed")).to_be_visible()
    page.get_by_role("button", name="discard it").click()
    expect(page.get_by_role("link", name="Open what you typed")).to_have_count(0)
    assert "ed_boarding" not in stored(page)


def test_a_secret_made_from_another_page_is_not_made_in_silence(page):
    page.goto("/account/tokens/new/")
    page.locator("#id_name").fill("Lobby")
    cut_off(page)
    page.get_by_role("button", name="Make").click()
    page.goto(HOME)
    reconnect(page)
    expect(page.get_by_text("It is shown only once")).to_be_visible()
    assert ApiToken.objects.count() == 1


def test_a_choice_that_is_no_longer_offered_is_named_and_not_swapped(visit, supervisor, hospital):
    page = visit(supervisor, f"{HOME}people/invite/")
    page.wait_for_load_state()
    page.get_by_role("radio", name="Reporter").check()
    page.evaluate("""for (const [name, draft] of Object.entries(localStorage))
        localStorage[name] = draft.replace('"values":["reporter"]', '"values":["porter"]')""")
    page.reload()
    expect(page.get_by_text("no longer has a place for Role: porter")).to_be_visible()


def test_with_storage_blocked_an_ended_login_loses_nothing(page, move, nurse):
    page.context.add_init_script(
        "Object.defineProperty(window, 'localStorage', {get() { throw new Error('Blocked'); }})"
    )
    type_counts(page)
    move("10:40")
    press_save(page)
    with page.context.expect_page() as opened:
        page.get_by_role("alert").get_by_role("link", name="Log in again").click()
    log_in(opened.value, nurse)
    press_save(page)
    expect(page.get_by_text("Saved the AM worksheet")).to_be_visible()
    assert Worksheet.objects.get().observed_at == at("10:05")


def test_a_button_whose_answer_was_lost_is_not_said_to_be_unsent(page, move):
    move("10:15")
    page.reload()
    lose_answers(page)
    page.get_by_role("button", name="Still correct").first.click()
    page.get_by_role("button", name="Stop trying").click()
    page.reload()
    expect(page.get_by_text("did arrive")).to_be_visible()


def test_a_morning_draft_is_not_filed_as_the_afternoons_fresh_counts(page, move, settings):
    settings.LOGIN_LIMITS = limits_from({"SURGEBOARD_IDLE_MINUTES": "0"})
    page.goto(f"{HOME}worksheets/new/")
    for name, count in STRAINED._asdict().items():
        page.locator(f"#id_{name}").fill(str(count))
    move("16:10")
    page.reload()
    assert_restored(page)
    press_save(page)
    expect(page.locator(".notice.success")).to_be_visible()
    saved = Worksheet.objects.get()
    assert (saved.period, saved.observed_at) == ("am", at("10:05"))
