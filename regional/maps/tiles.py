"""The operator's tile address. The settings read this module, so it imports nothing of ours."""

import re
from typing import NamedTuple

EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"
SUBDOMAINS = "abc"  # what Leaflet puts for {s}
# The host goes into a Content-Security-Policy, which has no way to name an IPv6 address.
_ADDRESS = re.compile(
    r"(?P<origin>(?P<scheme>https?)://(\{s\}\.)?[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*"
    r"(:(?P<port>[0-9]{1,5}))?)(?P<path>/[^\s#]*)"
)
_PLACEHOLDER = re.compile(r"\{([xyzr]|-y)\}")


class TileSource(NamedTuple):
    address: str
    origins: tuple[str, ...]  # those that the map's page may load pictures from
    attribution: str


def parse_tile_source(
    address: str, attribution: str = "", *, secure: bool = False
) -> TileSource | None:
    """Validate a tile URL template, and return its source, or None if it is blank.

    The ValueError does not repeat the URL, which may hold an API key.
    """
    address = address.strip()
    if not address:
        return None
    found = _ADDRESS.fullmatch(address)
    if not found or not 0 < int(found["port"] or 80) < 2**16:
        raise ValueError(f"must look like {EXAMPLE}")
    named = {name.lstrip("-") for name in _PLACEHOLDER.findall(found["path"])}
    if not named >= {"x", "y", "z"}:
        raise ValueError(f"must hold {{z}}, {{x}} and {{y}}, as in {EXAMPLE}")
    if set("{}") & set(_PLACEHOLDER.sub("", found["path"])):
        raise ValueError("may hold only {z}, {x}, {y}, {-y} and {r} after its host")
    if secure and found["scheme"] == "http":
        raise ValueError("must start with https://, as SURGEBOARD_URL does, or browsers block it")
    origins = {found["origin"].replace("{s}", letter) for letter in SUBDOMAINS}
    return TileSource(address, tuple(sorted(origins)), attribution.strip())
