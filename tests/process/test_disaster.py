import re
from urllib.parse import urlencode

import pytest

from tests.cast import PASSWORD, ROOT
from tests.process.installation import Visitor, wait_for

pytestmark = pytest.mark.process
AGENCIES = ("health", "ems", "dispatch")
DECLARED = "CRITICAL. Mercy General: internal disaster, take no 9-1-1 patients there"
ENDED = "Mercy General: the internal disaster has ended"


def test_a_disaster_reaches_every_agency_at_once_or_when_mail_is_back(
    site, postgres_if_offered, mail_server
):
    site.env |= {"EMAIL_URL": mail_server.url, "PYTHONPATH": str(ROOT)}
    site.run("python", "-m", "tests.process.list_agencies", *AGENCIES)
    server = site.start("python", "-m", "tests.process.serve_unswept")
    supervisor = Visitor(server.address())
    supervisor.log_in("supervisor", PASSWORD)

    def post(path, **fields):
        url = f"/hospitals/0042/internal-disaster/{path}"
        token = re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', supervisor.get(url))[1]
        supervisor.get(url, urlencode({"csrfmiddlewaretoken": token, **fields}).encode())

    def received():
        boxes = [mail_server.to(f"{name}@example.org") for name in AGENCIES]
        return [[mail["Subject"].strip() for mail in box] for box in boxes]

    def each_gets(*subjects):
        expected = [list(subjects)] * len(AGENCIES)
        wait_for(lambda: received() == expected, lambda: (received(), site.logs()))

    post("", cause="Burst main", confirm="on")
    each_gets(DECLARED)
    post("end/")
    each_gets(DECLARED, ENDED)

    mail_server.stop()
    post("", cause="Fire", confirm="on")
    server.says("did not go out by email")
    mail_server.start()
    (site.folder / "sweep").touch()
    each_gets(DECLARED, ENDED, DECLARED)

    assert server.stop() == 0
    assert "Traceback" not in server.output
