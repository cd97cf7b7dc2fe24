import io
import logging
import socket

import pytest
from django.test import Client
from django.utils import timezone

from alerts import outbox
from alerts.services.recipients import add_address, send_test
from facilities.access import Actor
from facilities.services.password_links import set_password_link
from facilities.services.tokens import issue_token
from regional.displays.services import add_display
from surgeboard.log_redaction import RedactingFormatter
from tests.cast import api_as, pages_as

logger = logging.getLogger("some.library")


@pytest.fixture
def log(monkeypatch):
    """What the installation's own handler writes, with passwords in its environment."""
    monkeypatch.setenv("PGPASSWORD", "apart-from-the-url")
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://mailer:mail%40secret@mail.invalid")
    monkeypatch.setenv("REDIS_URL", "redis://:queue-secret@redis.invalid")
    monkeypatch.setenv("SURGEBOARD_OIDC_ISSUER", "https://login.invalid/staff")
    [handler] = [each for each in logging.getLogger().handlers if each.name == "stderr"]
    assert isinstance(handler.formatter, RedactingFormatter)
    monkeypatch.setattr(handler, "formatter", RedactingFormatter())
    monkeypatch.setattr(handler, "stream", io.StringIO())
    return handler.stream.getvalue


def test_a_failing_request_does_not_log_its_link_or_token(records, nurse, log, monkeypatch):
    def fail(self, request, *args):
        raise RuntimeError(f"{request.path} with {request.headers['Authorization'].split()[1]}")

    api = api_as(nurse)
    token = api.defaults["HTTP_AUTHORIZATION"]
    links = [
        add_display(
            actor=Actor.operator(), place=nurse.grants.get().place, name="Hall", now=timezone.now()
        ),
        "/setup/Zq8-first_start/",
        records["acknowledge"].get_absolute_url(),
        set_password_link(nurse).removeprefix("http://testserver"),
    ]
    monkeypatch.setattr("surgeboard.middleware.LimitsMiddleware.process_view", fail)
    client = Client(raise_request_exception=False, headers={"Authorization": token})
    for link in links:
        assert client.get(link).status_code == 500
        assert link.split("/")[-2] not in log()
    assert token.split()[1] not in log()
    assert "Internal Server Error: /display/[hidden]/" in log()
    assert log().count("RuntimeError: /") == len(links)


def test_a_pager_that_fails_is_logged_without_its_address(nurse, log):
    by = {"actor": Actor.operator(), "now": timezone.now()}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"json://ann:hush-hush@127.0.0.1:{deaf.getsockname()[1]}/T0KEN"
        channel = add_address(name="Pager", url=url, owner=nurse, **by).channel
        send_test(recipient=nurse, channel=channel, **by)
        outbox.deliver(channel, timezone.now)
    assert "did not go out" in log()
    assert "hush-hush" not in log()
    assert "T0KEN" not in log()


@pytest.mark.parametrize(
    ("said", "secret"),
    [
        ("Cannot reach postgres://board:p4ss@db.invalid/board", "p4ss"),
        ("Cannot load tgram://123:B0T/456", "B0T"),
        ("POST https://hooks.invalid/T1/B2?code=s3cret failed", "s3cret"),
        ("Max retries exceeded with url: /services/T0KEN (Caused by", "T0KEN"),
        ("Signed with whsec_c2VjcmV0+/=", "c2VjcmV0"),
        ("GET /accounts/login/?next=%2Facknowledge%2F7%3AsIgNeD%2F", "sIgNeD"),
        ("password=apart-from-the-url", "apart-from-the-url"),
        ("535 no such login: mailer mail@secret", "mail@secret"),
        ("AUTH queue-secret", "queue-secret"),
    ],
)
def test_a_secret_is_hidden_in_the_message_and_in_the_traceback(log, said, secret):
    logger.error("Failed: %s", said, exc_info=OSError(said))
    assert secret not in log()
    assert log().count("[hidden]") == 2


def test_the_sign_on_provider_alone_is_named(log):
    logger.warning("https://login.invalid/token, not https://login.invalid.other/token")
    assert log().endswith("https://login.invalid/token, not https://[hidden]\n")


def test_a_message_cannot_forge_a_line(log):
    logger.warning("Not saved at %s", "/a\nERROR forged\x1b[2J")
    assert log().endswith("WARNING some.library: Not saved at /a\\nERROR forged\\x1b[2J\n")


def test_what_a_role_is_refused_is_logged_with_who_asked(nurse, log):
    pages_as(nurse).get("/outbox/")
    api_as(nurse).get("/api/v1/regions/harbor/polls/")
    assert "Refused GET /outbox/ to nurse\n" in log()
    assert "Refused GET /api/v1/regions/harbor/polls/ to nurse\n" in log()


def test_a_read_only_token_that_is_refused_is_named_by_its_owner(nurse, log):
    now = timezone.now()
    token = issue_token(actor=Actor.operator(), person=nurse, name="Feed", read_only=True, now=now)
    Client().post("/api/v1/facilities/0042/worksheets/", HTTP_AUTHORIZATION=f"Bearer {token}")
    assert "Refused POST /api/v1/facilities/0042/worksheets/ to nurse\n" in log()
