from django.utils import timezone

from facilities.access import Actor
from statewide.services import report_status
from tests.cast import OVERRUN, STRAINED, report


def test_a_busy_board_fits_a_small_laptop(visit, records, hospital, next_door, coordinator):
    report(hospital, OVERRUN)
    report(next_door, STRAINED)
    special = {"diversion": "special", "diversion_services": ["Trauma"]}
    report_status(actor=Actor.operator(), facility=next_door, values=special, now=timezone.now())
    page = visit(coordinator)
    for width in (1201, 1280, 1400):
        page.set_viewport_size({"width": width, "height": 800})
        spare = "table => table.parentElement.clientWidth - table.offsetWidth"
        assert page.locator("table.board").evaluate(spare) >= 0, width
