import os
import subprocess
import sys
import tomllib
from io import StringIO

import pytest
from django.core.management import CommandError, call_command, get_commands

from facilities.services.first_start import setup_link
from surgeboard import cli
from surgeboard.data_dir import DataDir
from surgeboard.embedded.web import Address, adopt_address, listen
from surgeboard.management.commands import serve
from tests.cast import ROOT


@pytest.fixture
def no_public_address(monkeypatch, settings, tmp_path):
    monkeypatch.delenv("SURGEBOARD_URL")
    settings.DATA_DIR = DataDir(tmp_path)


def prepare():
    output = StringIO()
    call_command("prepare", stdout=output)
    return output.getvalue()


def test_prepare_ends_with_the_set_up_link(db):
    assert prepare().splitlines()[-1] == setup_link()


def test_prepare_offers_no_link_once_there_is_an_account(nurse):
    assert "http" not in prepare()


def test_prepare_says_when_mail_is_off(db, settings):
    assert "Mail is off" in prepare()
    settings.MAIL_SERVER = {"EMAIL_HOST": "localhost"}
    assert "Mail is off" not in prepare()


def test_the_demo_refuses_a_real_database():
    with pytest.raises(CommandError, match="must not run on real data"):
        call_command("demo")


@pytest.mark.parametrize(
    ("host", "url", "allowed"),
    [
        ("192.0.2.7", "http://192.0.2.7:8001", "192.0.2.7"),
        ("2001:db8::7", "http://[2001:db8::7]:8001", "[2001:db8::7]"),
        ("Ward-3", "http://ward-3:8001", "ward-3"),
        ("0.0.0.0", "http://127.0.0.1:8001", "127.0.0.1"),
    ],
)
def test_the_address_served_is_answered_and_linked_to(
    no_public_address, settings, host, url, allowed
):
    adopt_address(Address(host, 8001))
    assert settings.SURGEBOARD_URL == settings.DATA_DIR.last_address() == url
    assert allowed in settings.ALLOWED_HOSTS


def test_serving_every_interface_says_what_to_set(db, no_public_address, monkeypatch):
    def greeting():
        return " ".join(serve.Command().prepare(Address("0.0.0.0", 8001)))

    assert "until SURGEBOARD_URL names" in greeting()
    monkeypatch.setenv("SURGEBOARD_URL", "http://testserver")
    assert "SURGEBOARD_URL" not in greeting()


def test_an_impossible_port_is_refused():
    with pytest.raises(CommandError, match="from 0 to 65535"):
        listen(Address("127.0.0.1", 70000))


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("SURGEBOARD_URL", "surge.example.org", "SURGEBOARD_URL must look like"),
        ("SURGEBOARD_DATA_DIR", "a-file/data", "a-file"),
        ("DATABASE_URL", "sqlite:///a-file", "Database error"),
    ],
)
def test_a_failure_prints_its_cause_and_no_traceback(tmp_path, name, value, said):
    (tmp_path / "a-file").write_text("Neither a folder nor a database. " * 10)
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "prepare"],
        env={**os.environ, "DATABASE_URL": "", "REDIS_URL": "", name: value},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert said in done.stderr
    assert "Traceback" not in done.stderr


@pytest.fixture
def run(monkeypatch, capsys):
    def output(*arguments):
        monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.settings")  # so that it is put back
        monkeypatch.setattr(sys, "argv", ["surgeboard", *arguments])
        cli.main()
        return capsys.readouterr().out

    return output


@pytest.mark.parametrize("arguments", [["--version"], ["version"], ["serve", "--version"]])
def test_the_version_is_our_own(run, arguments):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert run(*arguments) == f"surgeboard {version}\n"


@pytest.mark.parametrize("arguments", [[], ["--help"], ["-h"], ["help"]])
def test_help_lists_exactly_our_commands(run, arguments):
    ours = {name for name, app in get_commands().items() if (ROOT / app).is_dir()}
    assert {line.split()[0] for line in run(*arguments).splitlines() if line[:1] == " "} == ours


def test_the_commands_of_django_still_work(run):
    assert "migrate" in run("help", "--commands").split()
    assert "--port" in run("help", "serve")
    assert "INSTALLED_APPS" in run("diffsettings")
