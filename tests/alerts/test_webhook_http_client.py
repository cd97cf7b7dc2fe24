"""The connection itself, against servers on loopback and a faked resolver."""

import socket
import ssl
import subprocess
from ipaddress import ip_address, ip_network

import pytest

from alerts.webhooks import http_client, ssrf_guard
from tests.alerts.receiver import receiving
from tests.mail_server import free_port

LOOPBACK = [ip_network("127.0.0.1")]


@pytest.fixture(autouse=True)
def looked_up(monkeypatch):
    names = []

    def resolve(host):
        names.append(host)
        return [ip_address("127.0.0.1")]

    monkeypatch.setattr(http_client, "resolve", resolve)
    return names


def post(url, allowed=LOOPBACK):
    return http_client.post(url, b"{}", {}, allowed)


def test_a_name_is_looked_up_once_and_no_proxy_is_used(receiver, looked_up, monkeypatch):
    host = f"hooks.test:{receiver.server_port}"
    with receiving() as proxy:
        for name in "http_proxy", "HTTP_PROXY", "ALL_PROXY":
            monkeypatch.setenv(name, proxy.url)
        assert post(f"http://{host}/in?a=1") == (204, "204 No Content")

    assert (looked_up, proxy.got) == (["hooks.test"], [])
    assert (receiver.got[0][0]["Host"], receiver.arrivals.get()) == (host, "/in?a=1")


@pytest.mark.parametrize("host", ["hooks.test", "127.0.0.1"])
def test_loopback_is_not_reached_unless_it_is_allowed(receiver, host):
    answer = post(f"http://{host}:{receiver.server_port}/", [ip_network("127.0.0.2")])
    assert (answer, receiver.got) == ((None, ssrf_guard.NOT_PUBLIC), [])


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_a_failure_and_is_not_followed(receiver, status):
    receiver.status = status
    answer = post(receiver.url)
    assert (answer.status, answer.taken, len(receiver.got)) == (status, False, 1)


@pytest.mark.parametrize("start", [b"", b"HTTP/1.1 200 OK\r\nX-Slow: "])
def test_a_server_that_drips_is_cut_off(receiver, monkeypatch, start):
    def drip(stream):
        stream.write(start)
        while not receiver.released.wait(0.02):
            stream.write(b"a")

    monkeypatch.setattr(http_client, "DEADLINE_SECONDS", 0.3)
    receiver.behave = drip
    assert post(receiver.url) == (None, "No answer within 0.3 seconds")


def test_a_resolver_that_hangs_is_not_waited_for(receiver, monkeypatch):
    monkeypatch.setattr(http_client, "DEADLINE_SECONDS", 0.1)
    monkeypatch.setattr(http_client, "resolve", lambda host: receiver.released.wait())
    assert post("https://hooks.test/") == (None, "No answer within 0.1 seconds")


@pytest.mark.parametrize(("start", "status"), [(b"HTTP/1.1 200 OK\r\n\r\n", 200), (b"", None)])
def test_an_endless_answer_is_not_read(receiver, start, status):
    def flood(stream):
        stream.write(start)
        while not receiver.released.is_set():
            stream.write(b"a" * 65536)

    receiver.behave = flood
    assert post(receiver.url).status == status


def test_a_closed_port_and_an_unknown_name_are_told_apart(monkeypatch):
    def unknown(host):
        raise socket.gaierror

    monkeypatch.setattr(http_client, "resolve", unknown)
    assert post(f"http://127.0.0.1:{free_port()}/") == (None, "Connection refused")
    assert post("https://hooks.test/") == (None, "The host’s name was not found")


def test_a_certificate_must_be_trusted_and_name_the_host(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=DNS:hooks.test"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names, *files], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)

    with receiving(tls) as server:
        untrusted = post(f"https://hooks.test:{server.server_port}/")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        misnamed = post(f"https://other.test:{server.server_port}/")
        right = post(f"https://hooks.test:{server.server_port}/")

    assert untrusted.outcome.startswith("The certificate was refused")
    assert "Hostname mismatch" in misnamed.outcome
    assert (right.status, len(server.got)) == (204, 1)
