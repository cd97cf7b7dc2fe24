"""The commands in docker-compose.yml, run outside their containers."""

import shlex

import pytest
import yaml

from tests.cast import ROOT
from tests.mail_server import free_port
from tests.process.installation import Visitor, wait_for

pytestmark = pytest.mark.process
LONG_RUNNING = ("web", "worker", "beat")


def test_the_services_get_healthy_and_send_a_reminder(
    site, postgres_if_offered, redis_server, reminder_to
):
    here = f"127.0.0.1:{free_port()}"
    text = (ROOT / "docker-compose.yml").read_text().replace("$$", "$")
    text = text.replace("0.0.0.0:8000", here).replace("127.0.0.1:8000", here)
    services = yaml.safe_load(text)["services"]
    site.env["SURGEBOARD_URL"] = f"http://{here}"

    def healthy(name):
        check = services[name]["healthcheck"]["test"]
        return site.run("sh", "-c", check, check=False).returncode == 0

    link = site.run(*shlex.split(services["prepare"]["command"])).stdout.split()[-1]
    running = {name: site.start(*shlex.split(services[name]["command"])) for name in LONG_RUNNING}
    wait_for(lambda: all(map(healthy, LONG_RUNNING)), site.logs)
    visitor = Visitor(link)
    visitor.assert_styled(visitor.get(link))

    assert f"http://{here}/" in reminder_to(site.add_hospital_that_is_due("1"))
    assert "Traceback" not in site.logs()

    # The worker still answers pings, and must not be taken for beat.
    running["beat"].stop()
    assert not healthy("beat")
    running["web"].stop()
    assert not healthy("web")
    assert running["worker"].stop() == 0
