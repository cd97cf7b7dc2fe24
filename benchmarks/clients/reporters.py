"""Hospitals that report: their systems through the API, and their nurses through the check-in."""

import json
from collections import Counter
from datetime import timedelta
from urllib.parse import urlencode
from uuid import uuid4

from lxml import html

from benchmarks import clock, country
from benchmarks.clients.http import Response, request
from benchmarks.installations import Installation

_COUNTS = (
    *("ed_spaces", "ed_occupied", "ed_boarding", "ed_intubated", "medsurg_beds"),
    *("medsurg_occupied", "icu_beds", "icu_occupied", "icu_intubated"),
)


class Reporters:
    """Sends each hospital's next report, and remembers those that were acknowledged.

    Each report has a few more or fewer ED patients than the last, so its row on a board changes.
    """

    def __init__(self, site: Installation, port: int) -> None:
        self._site, self._port = site, port
        self._counts = {
            number: dict(zip(_COUNTS, counts, strict=True))
            for number, *counts in site.database.query(
                f"SELECT w.facility_id, {', '.join(f'w.{name}' for name in _COUNTS)}"
                " FROM surge_currentworksheet c JOIN surge_worksheet w ON w.id = c.worksheet_id"
            )
        }
        self._turns = dict.fromkeys(self._counts, 0)
        self.acknowledged: list[tuple[int, int]] = []  # each hospital's number and ED patients

    def ed_volume(self, number: int) -> str:
        """Return the hospital's ED patients over its spaces, as a board should show them."""
        return "{ed_occupied}/{ed_spaces}".format_map(self._counts[number])

    async def post_worksheet(self, number: int) -> Response:
        """A hospital's first worksheet is the morning's, and any other is an extra one."""
        period = "extra" if self._turns[number] else "am"
        counts = self._next_counts(number)
        response = await self._post(number, "worksheets", {"period": period, **counts})
        if response.status == 201:
            self._acknowledge(number, counts)
        return response

    async def divert(self, number: int) -> Response:
        until = (self._site.now() + timedelta(hours=1)).isoformat(timespec="seconds")
        values = {"diversion": "full", "diversion_until": until}
        return await self._post(number, "status-reports", values)

    async def check_in(self, number: int, cookie: str) -> Response:
        """Open the form, save it, and load the page that follows. Return the save's response."""
        path = f"/hospitals/{country.code(number)}/check-in/"
        page = await request(self._port, path, {"Cookie": cookie})
        if page.status != 200:
            return page
        counts = self._next_counts(number)
        typed = {
            **counts,
            "waiting": 4,
            "critical": counts["ed_intubated"],
            "ambulances_waiting": 0,
        }
        given = [value.partition(";")[0] for name, value in page.headers if name == "set-cookie"]
        cookies = {"Cookie": "; ".join([*given, cookie])}
        headers = {**cookies, "Content-Type": "application/x-www-form-urlencoded"}
        saved = await request(self._port, path, headers, _filled_in(page, typed))
        if saved.status == 200:  # it asks whether the counts are right
            saved = await request(self._port, path, headers, _filled_in(saved, typed))
        if saved.status != 302:
            return saved
        self._acknowledge(number, counts)
        following = await request(self._port, saved.header("location"), cookies)
        return saved if following.status == 200 else following

    def check_stored(self) -> str:
        """Raise unless each acknowledged report is stored, with its journal entry."""
        stored = self._site.database.query(
            f"SELECT facility_id, ed_occupied FROM surge_worksheet WHERE date = '{clock.DAY}'"
        )
        [(entries,)] = self._site.database.query(
            "SELECT count(*) FROM facilities_journalentry"
            " WHERE action LIKE 'worksheet.%' AND person_id IS NOT NULL"
        )
        lost = Counter(self.acknowledged) - Counter(stored)
        if lost or entries != len(stored):
            raise RuntimeError(
                f"{lost.total()} acknowledged reports are not stored,"
                f" and {len(stored)} worksheets have {entries} journal entries."
            )
        return f"All {len(self.acknowledged):,} acknowledged reports are stored."

    def _next_counts(self, number: int) -> dict[str, int]:
        self._turns[number] += 1
        counts = self._counts[number]
        change = 3 if self._turns[number] % 2 else -3
        return {**counts, "ed_occupied": counts["ed_occupied"] + change}

    def _acknowledge(self, number: int, counts: dict[str, int]) -> None:
        self._counts[number] = counts
        self.acknowledged.append((number, counts["ed_occupied"]))

    async def _post(self, number: int, route: str, values: object) -> Response:
        headers = {
            "Authorization": f"Bearer {country.token(country.nurse(number))}",
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid4()),
        }
        path = f"/api/v1/facilities/{country.code(number)}/{route}/"
        return await request(self._port, path, headers, json.dumps(values).encode())


def _filled_in(page: Response, typed: dict[str, int]) -> bytes:
    """Return the page's form as a browser sends it, with any "is this right?" box ticked."""
    [form] = html.document_fromstring(page.text).xpath("//form[.//*[@name='ed_occupied']]")
    replaced = {*typed, "confirmed"}
    values = [(name, value) for name, value in form.form_values() if name not in replaced]
    values += (("confirmed", each) for each in form.xpath(".//*[@name='confirmed']/@value"))
    return urlencode([*values, *typed.items()]).encode()
