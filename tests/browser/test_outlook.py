import pytest
from playwright.sync_api import expect

from tests.alerts.telling import heard
from tests.browser.checks import PHONE, assert_accessible
from tests.browser.conftest import DESKTOP
from tests.cast import report
from tests.regional.outlook.past import load, ward, wavy, work


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_coordinator_reads_a_forecast_and_subscribes(visit, hospital, coordinator, size):
    load(hospital, wavy(20, around=103))
    work()
    page = visit(coordinator, "/regions/harbor/outlook/", size)
    row = page.get_by_role("row", name="Mercy General")
    expect(row).to_contain_text("Likely red")
    assert_accessible(page)

    row.get_by_role("link").click()
    page.get_by_text("What was reported").click()
    assert (
        page.evaluate("Chart.getChart(document.querySelector('canvas')).data.datasets.length") == 4
    )
    assert_accessible(page)

    page.get_by_role("link", name="Choose alerts").click()
    page.get_by_label("Outlook").select_option("Likely red")
    page.get_by_role("button", name="Save alerts").click()
    expect(page.get_by_text("Saved your alerts")).to_be_visible()
    report(hospital, ward(104))
    work()
    assert heard(coordinator) == ["forecast for the next 3 days: Med-surg is likely to reach red"]
