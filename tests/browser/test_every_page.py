from datetime import date

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from regional.rollups.services import roll_up_changes
from surge.reminders import send_due_reminders
from tests.browser.checks import PHONE, assert_accessible
from tests.browser.conftest import DESKTOP
from tests.cast import OVERRUN, STRAINED, make_facility, make_region, pages_as, report
from tests.surgeboard.routes import filled, patterns


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_every_page_passes_axe(visit, records, next_door, region, administrator, size):
    report(records["worksheets"].facility, STRAINED)
    report(next_door, OVERRUN, "am", date=date(2027, 1, 11))
    report(make_facility("1", "Overrun", make_region("North", region)), OVERRUN)
    make_facility("2", "Silent", region)
    send_due_reminders(now=timezone.now())
    roll_up_changes(now=timezone.now())

    page = visit(size=size)
    assert_accessible(page)
    page, probe = visit(administrator, size=size), pages_as(administrator)
    paths = [filled(route, records) for route in patterns() if not route.startswith("/api/")]
    whole = [path for path in paths if "</html>" in probe.get(path, follow=True).text]
    assert len(whole) > 25
    for path in [*whole, "/accounts/password/change/", "/accounts/logout/", "/no-such-page/"]:
        page.goto(path)
        assert_accessible(page)


def test_the_printed_sheet_takes_one_page(visit, hospital, nurse):
    report(hospital, STRAINED)
    for query in "", "?date=2027-01-12":
        printed = visit(nurse, f"/hospitals/0042/worksheets/sheet/{query}").pdf(format="Letter")
        assert printed.count(b"/Type /Page\n") == 1


def test_the_api_reference_is_served_from_here_alone(visit, db, live_server):
    page, asked = visit(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/v1/docs/")
    expect(page.get_by_role("button", name="/api/v1/regions/{slug}/status/").first).to_be_visible()
    assert [url for url in asked if not url.startswith((live_server.url, "data:"))] == []
