"""All that Surgeboard asks of Apprise. Nothing that leaves here quotes an address."""

import logging
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apprise import Apprise

# Their warnings quote hosts and paths, which for many services are the credentials.
for _name in ("apprise", "urllib3"):
    logging.getLogger(_name).addHandler(logging.NullHandler())
    logging.getLogger(_name).propagate = False


def service_of(url: str) -> str | None:
    """The name of the service, or None unless this is one address that Apprise knows."""
    loaded = _load(url)
    return str(loaded[0].service_name) if loaded else None


def notify(url: str, *, title: str, body: str, critical: bool) -> bool:
    """Whether the service took the message."""
    from apprise import NotifyFormat, NotifyType

    if loaded := _load(url):
        kind = NotifyType.FAILURE if critical else NotifyType.INFO
        with suppress(Exception):
            return bool(loaded.notify(body, title, kind, body_format=NotifyFormat.TEXT))
    return False


def _load(url: str) -> "Apprise | None":
    from apprise import Apprise, AppriseAsset  # slow to load, and most processes never need it

    # Given any deadline, Apprise sends from one small pool of threads, which addresses that hang
    # would fill. With none it sends from the caller's, and its sockets still time out.
    loaded = Apprise(asset=AppriseAsset(async_mode=False, service_timeout=0))
    with suppress(Exception):
        if loaded.add(url) and len(loaded) == 1:
            loaded[0].optional = False  # or `?optional=yes` would report a failure as a success
            return loaded
    return None
