import os
import runpy
import stat

import pytest
from django.core.exceptions import ImproperlyConfigured

from surgeboard.data_dir import DataDir
from surgeboard.demo.environment import demo_environment
from tests.cast import ROOT, at_once


def read_settings():
    return runpy.run_path(str(ROOT / "surgeboard" / "settings.py"))


@pytest.fixture
def load(monkeypatch, tmp_path):
    """Reads the settings afresh, with only the given variables set."""
    for name in list(os.environ):
        if name.startswith("SURGEBOARD_") or name.endswith("_URL") or name == "SECRET_KEY":
            monkeypatch.delenv(name)
    monkeypatch.setenv("SURGEBOARD_DATA_DIR", str(tmp_path / "data"))

    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return read_settings()

    return read


def test_the_defaults_are_safe(load):
    settings = load()
    assert not settings["DEBUG"]
    assert not settings["DEMO"]
    assert not settings["MAIL_SERVER"]
    assert set(settings["ALLOWED_HOSTS"]) == {"127.0.0.1", "localhost", "[::1]"}


def test_the_secret_key_is_generated_once_and_kept_private(load, tmp_path):
    key = load()["SECRET_KEY"]
    assert len(key) >= 50
    assert load(SECRET_KEY="")["SECRET_KEY"] == key
    assert stat.S_IMODE((tmp_path / "data" / "secret_key").stat().st_mode) == 0o600
    assert load(SURGEBOARD_DATA_DIR=str(tmp_path / "other"))["SECRET_KEY"] != key


def test_processes_that_start_together_share_one_key(tmp_path):
    assert len(set(at_once(*[DataDir(tmp_path).secret_key] * 8))) == 1


def test_an_https_address_makes_cookies_secure(load):
    settings = load(SURGEBOARD_URL="https://surge.example.org/")
    assert settings["SURGEBOARD_URL"] == "https://surge.example.org"
    assert "surge.example.org" in settings["ALLOWED_HOSTS"]
    assert settings["SESSION_COOKIE_SECURE"]
    assert settings["CSRF_COOKIE_SECURE"]


def test_links_use_the_last_address_unless_one_is_set(load, tmp_path):
    DataDir(tmp_path / "data").remember_address("http://127.0.0.1:8123")
    assert load()["SURGEBOARD_URL"] == "http://127.0.0.1:8123"
    assert load(SURGEBOARD_URL="http://a.example")["SURGEBOARD_URL"] == "http://a.example"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SURGEBOARD_URL", "surge.example.org"),
        ("SURGEBOARD_URL", "https://example.org/surge"),
        ("DATABASE_URL", "mysql://example.org/surgeboard"),
        ("EMAIL_URL", "mail.example.org"),
        ("SURGEBOARD_MAP_TILES", "https://tiles.example.org/"),
    ],
)
def test_a_wrong_setting_is_named(load, name, value):
    with pytest.raises(ImproperlyConfigured, match=name):
        load(**{name: value})


def test_the_demo_sees_nothing_of_a_real_installation(load, tmp_path):
    real = load(
        SURGEBOARD_DEMO="false",
        SURGEBOARD_URL="https://surge.example.org",
        SECRET_KEY="real",
        DATABASE_URL="postgres://example.org/surgeboard",
        REDIS_URL="redis://example.org",
        EMAIL_URL="smtp://example.org",
    )
    with demo_environment():
        demo = read_settings()
    assert demo["DEMO"]
    for name in ("SURGEBOARD_URL", "SECRET_KEY", "DATABASES", "CELERY_BROKER_URL", "MAIL_SERVER"):
        assert demo[name] != real[name]
    assert not demo["DATA_DIR"].path.exists()
    assert not (tmp_path / "data").exists()
