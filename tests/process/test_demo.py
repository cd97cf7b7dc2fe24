import json
from pathlib import Path

import pytest

from surgeboard.demo.hospitals import HOSPITALS
from surgeboard.demo.logins import LOGINS, PASSWORD
from tests.process.installation import Visitor

pytestmark = pytest.mark.process
MARK = "is invented"


def test_the_demo_serves_every_role_and_touches_nothing_real(site, mail_server):
    real_database = site.folder / "real.sqlite3"
    site.env |= {"DATABASE_URL": f"sqlite:///{real_database}", "EMAIL_URL": mail_server.url}
    demo = site.start("surgeboard", "demo", "--port", "0")
    address = demo.address()

    assert MARK in Visitor(address).get()
    for login in LOGINS:
        assert login.username in demo.output
        visitor = Visitor(address)
        page = visitor.log_in(login.username, PASSWORD)
        assert "login" not in visitor.url
        assert MARK in page

    token, url = demo.says(r"(Bearer \w+)' \\\n +(\S+)").groups()
    status = json.loads(Visitor(address, Authorization=token).get(url))
    assert len(status["facilities"]) == len(HOSPITALS)
    assert any(facility["overdue"] for facility in status["facilities"])

    assert demo.stop() == 0
    assert demo.output.endswith("Press Ctrl+C to stop.\nStopped.\n")
    assert not site.data.exists()
    assert not real_database.exists()
    assert mail_server.messages == []
    for name in ("HOME", "TMPDIR"):
        assert list(Path(site.env[name]).iterdir()) == []
