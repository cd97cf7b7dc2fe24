"""The shape of the container files. tests/process runs the commands in them."""

import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from tests.cast import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
OURS = ("prepare", "web", "worker", "beat")


@pytest.mark.parametrize("name", ["web", "worker", "beat", "postgres", "redis"])
def test_each_server_is_checked_and_restarted(name):
    assert SERVICES[name]["healthcheck"]["test"]
    assert SERVICES[name]["restart"] == "unless-stopped"


def test_the_database_is_prepared_once_before_anything_uses_it():
    assert SERVICES["prepare"]["restart"] == "no"
    assert SERVICES["prepare"]["depends_on"] == {"postgres": {"condition": "service_healthy"}}
    for name in ("web", "worker", "beat"):
        waits = SERVICES[name]["depends_on"]["prepare"]
        assert waits == {"condition": "service_completed_successfully"}


def test_nothing_runs_as_root():
    users = re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    for service in SERVICES.values():
        user = service.get("user") or (users[-1] if "build" in service else "root")
        assert user not in ("root", "0")


def test_no_secret_has_a_default():
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            if re.search("PASSWORD|SECRET", name):
                assert re.fullmatch(r"\$\{\w+(:\?.+|:-)\}", value)
    assert re.search(r"^POSTGRES_PASSWORD=$", (ROOT / ".env.example").read_text(), re.MULTILINE)


def test_only_the_web_server_is_published_and_on_loopback():
    [port] = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert port.startswith("${SURGEBOARD_BIND:-127.0.0.1}:")


def test_the_database_and_the_generated_key_outlive_their_containers():
    assert set(COMPOSE["volumes"]) == {"data", "postgres"}
    assert SERVICES["postgres"]["volumes"] == ["postgres:/var/lib/postgresql/data"]
    assert all(SERVICES[name]["volumes"] == ["data:/data"] for name in OURS)
    assert "SURGEBOARD_DATA_DIR=/data" in (ROOT / "Dockerfile").read_text()


@pytest.mark.parametrize(
    ("file", "extra"), [("requirements.txt", None), ("requirements-dev.txt", "dev")]
)
def test_the_pins_satisfy_pyproject(file, extra):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = {}
    for pin in map(Requirement, (ROOT / file).read_text().splitlines()):
        [version] = pin.specifier
        assert version.operator == "=="
        pins[pin.name] = version.version
    wanted = [*project["dependencies"], *project["optional-dependencies"].get(extra, [])]
    for each in map(Requirement, wanted):
        assert each.name in pins, "run: make requirements"
        assert pins[each.name] in each.specifier, "run: make requirements"
