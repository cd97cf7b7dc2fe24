import json
import re
from urllib.parse import urlencode

import pytest

from tests.alerts.receiver import receiving
from tests.process.installation import PATIENCE, Visitor

pytestmark = pytest.mark.process


def test_a_change_reaches_a_webhook_under_serve(site):
    site.env["SURGEBOARD_WEBHOOK_ALLOW"] = "127.0.0.1"
    (site.folder / "one.csv").write_text("code,name\n1,Mercy\n")
    site.run("surgeboard", *["import_facilities", "one.csv", "--region", "bay", "--time-zone=UTC"])
    site.run("surgeboard", "add_user", "ada", "--role", "supervisor", "--facility", "1")
    choose = "p = Person.objects.get(); p.set_password('a long password'); p.save()"
    site.run("surgeboard", "shell", "-c", choose)
    token = site.run("surgeboard", "issue_token", "ada").stdout.split()[-1]
    server = site.start("surgeboard", "serve", "--port", "0")
    ada = Visitor(server.address())
    ada.log_in("ada", "a long password")
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    api = Visitor(server.address(), **headers)

    with receiving() as receiver:
        form = ada.get("/hospitals/1/settings/webhooks/")
        fields = {"name": "CAD", "url": receiver.url, "kinds": "status"}
        fields["csrfmiddlewaretoken"] = re.search(r'middlewaretoken" value="([^"]+)"', form)[1]
        secret = re.search(r'"(whsec_[^"]+)"', ada.get(ada.url, urlencode(fields).encode()))[1]
        for diversion in "full", "open":
            body = json.dumps({"diversion": diversion}).encode()
            api.get("/api/v1/facilities/1/status-reports/", body)
            receiver.arrivals.get(timeout=PATIENCE)

    sent = [change for message in receiver.verified(secret) for change in message["data"]]
    assert sent == json.loads(api.get("/api/v1/changes/"))["results"][-2:]
    assert server.stop() == 0
    assert "Traceback" not in server.output
