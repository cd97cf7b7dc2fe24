"""The SSRF guard, which decides what a webhook may connect to. It makes no network calls."""

import re
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from typing import NamedTuple

from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

Address = IPv4Address | IPv6Address
Networks = Sequence[IPv4Network | IPv6Network]

_UNICAST = IPv6Network("2000::/3")
_NAT64 = IPv6Network("64:ff9b::/96")
# Some releases of Python call these global.
_NOT_PUBLIC = (
    IPv4Network("192.0.0.0/24"),  # protocol assignments
    IPv4Network("192.88.99.0/24"),  # 6to4 relays
    IPv4Network("168.63.129.16/32"),  # Azure's service for its own machines
    IPv6Network("2001::/23"),  # protocol assignments, with Teredo
    IPv6Network("2002::/16"),  # 6to4
    IPv6Network("3fff::/20"),  # documentation
)
_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
# Resolvers read 2130706433, 0177.0.0.1 and 0x7f.1 as addresses.
_ENDS_IN_A_NUMBER = re.compile(r"(^|\.)([0-9]+|0x[0-9a-f]*)\.?$")

NOT_PUBLIC = "This address is not public. The server’s operator can allow it."
NOT_ENCRYPTED = "Use https://. Plain http:// is only for networks that the operator has allowed."


class ForbiddenError(Exception):
    """A webhook may not be sent to this URL or address."""


class Target(NamedTuple):
    secure: bool
    host: str
    port: int
    authority: str  # for the Host header
    path: str
    address: Address | None  # if the host is one


def is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        if address.ipv4_mapped or address in _NAT64:
            return is_public(IPv4Address(address.packed[-4:]))
        if address not in _UNICAST:
            return False
    listed = any(address in network for network in _NOT_PUBLIC)
    return address.is_global and not address.is_multicast and not listed


def reachable(addresses: Sequence[Address], allowed: Networks, *, secure: bool) -> list[Address]:
    """Return the addresses that may be connected to. Raise `ForbiddenError` if there are none."""
    plain = [getattr(address, "ipv4_mapped", None) or address for address in addresses]
    kept = [
        address
        for address in plain
        if any(address in network for network in allowed) or (secure and is_public(address))
    ]
    if not kept:
        raise ForbiddenError(NOT_ENCRYPTED if any(map(is_public, plain)) else NOT_PUBLIC)
    return kept


def target_of(url: str, allowed: Networks) -> Target:
    """Parse a webhook's URL, raising `ForbiddenError` for any fault that needs no DNS lookup."""
    malformed = ForbiddenError("Give a whole address, such as https://example.org/surgeboard.")
    try:
        parts = parse_url(url)
    except LocationParseError:
        raise malformed from None
    if parts.scheme not in ("http", "https") or not parts.host or parts.port == 0:
        raise malformed
    # Parsers disagree on whether a backslash ends the host.
    if not url.isprintable() or "\\" in url or "%" in parts.host:
        raise malformed
    if parts.auth is not None:
        raise ForbiddenError("Leave out the username and password. Each message is signed.")
    secure, host = parts.scheme == "https", parts.host.strip("[]")
    try:
        address = ip_address(host)
    except ValueError:
        address = None
    if address:
        reachable([address], allowed, secure=secure)
    elif _ENDS_IN_A_NUMBER.search(host):
        raise ForbiddenError("Write an IP address as four plain numbers, such as 192.0.2.7.")
    elif not _NAME.fullmatch(host) or len(host) > 253:
        raise malformed
    elif not (secure or allowed):
        raise ForbiddenError(NOT_ENCRYPTED)
    port = parts.port or (443 if secure else 80)
    authority = f"{parts.host}:{parts.port}" if parts.port else parts.host
    return Target(secure, host, port, authority, parts.request_uri, address)
