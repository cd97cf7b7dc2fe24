"""The guard as a pure function. No address here is connected to or looked up."""

from contextlib import suppress
from ipaddress import ip_address, ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alerts.webhooks.ssrf_guard import ForbiddenError, is_public, reachable, target_of

NOT_PUBLIC_V4 = [
    *("0.0.0.0", "0.1.2.3", "10.0.0.1", "127.0.0.1", "127.9.9.9", "172.16.0.1", "192.168.1.1"),
    *("100.64.0.1", "100.127.255.254", "169.254.0.1", "192.0.0.8", "192.0.2.1", "192.88.99.1"),
    *("198.18.0.1", "224.0.0.1", "239.1.1.1", "240.0.0.1", "255.255.255.255"),
]
NOT_PUBLIC_V6 = [
    *("::", "::1", "fe80::1", "fec0::1", "fc00::1", "fd12::1", "ff02::1", "ff0e::1", "100::1"),
    *("2001::1", "2001:db8::1", "3fff::1", "64:ff9b:1::a00:1", "2002:7f00:1::", "2002:b00:1::"),
]


@pytest.mark.parametrize("address", NOT_PUBLIC_V4)
def test_an_inner_address_is_not_public_however_it_is_wrapped(address):
    for prefix in "", "::ffff:", "64:ff9b::", "::", "::ffff:0:":
        assert not is_public(ip_address(prefix + address)), prefix


def test_inner_ipv6_addresses_are_not_public():
    assert [each for each in NOT_PUBLIC_V6 if is_public(ip_address(each))] == []


def test_ordinary_addresses_are_public():
    ordinary = ["11.0.0.1", "100.128.0.1", "2600::1", "::ffff:11.0.0.1", "64:ff9b::11.0.0.1"]
    assert all(is_public(ip_address(each)) for each in ordinary)


def test_only_public_or_allowed_addresses_are_kept_and_only_allowed_ones_without_tls():
    found = [ip_address(each) for each in ("10.2.0.1", "::ffff:10.1.0.1", "11.0.0.1")]
    allowed = [ip_network("10.1.0.0/16")]

    assert list(map(str, reachable(found, allowed, secure=True))) == ["10.1.0.1", "11.0.0.1"]
    assert list(map(str, reachable(found, allowed, secure=False))) == ["10.1.0.1"]


@pytest.mark.parametrize(
    ("url", "said"),
    [
        *((f"https://{host}/", "plain numbers") for host in ("2130706433", "0177.0.0.1", "127.1")),
        *((f"https://{host}/", "plain numbers") for host in ("0x7f000001", "0X7F.1", "127.0.0.1.")),
        *((f"https://{host}/", "not public") for host in ("127.0.0.1", "[::1]", "[::ffff:7f00:1]")),
        *((url, "Use https") for url in ("http://example.org/", "http://11.0.0.1/")),
        ("https://ada:pw@example.org/", "username"),
        *((url, "whole") for url in ("", "example.org", "ftp://example.org", "https://a..b/")),
        *((url, "whole") for url in ("https://a.example:0", "https://a.example:99999", "https://")),
        *((url, "whole") for url in ("https://a.example/\r\nX: y", "https://[2600::1%25eth0]/")),
        *((url, "whole") for url in ("https://a.example\\hook\\key", "https://a.example\\[")),
    ],
)
def test_an_address_is_refused_with_its_reason(url, said):
    with pytest.raises(ForbiddenError, match=said):
        target_of(url, [])


def test_an_address_is_taken_apart_for_the_wire():
    target = target_of("HTTPS://Hôpital.example:8443/a b?x=é#top", [])
    host = "xn--hpital-ixa.example"
    assert target == (True, host, 8443, f"{host}:8443", "/a%20b?x=%C3%A9", None)


@given(st.text() | st.text("0123456789abcx.:[]%@/\\ é"))
def test_any_text_gives_a_target_or_a_refusal(text):
    with suppress(ForbiddenError):
        target = target_of(f"https://{text}", [])
        assert (target.authority + target.path).isascii()
        assert target.address is None or is_public(target.address)
