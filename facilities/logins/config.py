"""The operator's settings for logins. The settings module imports this, so it loads no models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@dataclass(frozen=True)
class SessionLimits:
    """How long a login lasts. Zero sets no limit."""

    idle_minutes: int = 0
    hours: int = 0


@dataclass(frozen=True)
class OidcProvider:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    name: str = "single sign-on"
    prompt: str = "login"


def limits_from(environ: Mapping[str, str]) -> SessionLimits:
    return SessionLimits(
        idle_minutes=_whole(environ, "SURGEBOARD_IDLE_MINUTES", 30),
        hours=_whole(environ, "SURGEBOARD_LOGIN_HOURS", 12),
    )


def provider_from(environ: Mapping[str, str]) -> OidcProvider | None:
    names = [f"SURGEBOARD_OIDC_{name}" for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")]
    issuer, client_id, secret = given = [environ.get(name, "").strip() for name in names]
    if not any(given):
        return None
    if not all(given):
        raise ImproperlyConfigured(f"Single sign-on also needs {names[given.index('')]}")
    if not is_protected(issuer):
        raise ImproperlyConfigured(f"{names[0]} must look like https://login.example.org")
    prompt = environ.get("SURGEBOARD_OIDC_PROMPT") or OidcProvider.prompt
    if prompt not in ("login", "select_account", "off"):
        raise ImproperlyConfigured("SURGEBOARD_OIDC_PROMPT must be login, select_account or off")
    name = environ.get("SURGEBOARD_OIDC_NAME") or OidcProvider.name
    return OidcProvider(issuer, client_id, secret, name, prompt)


def is_protected(url: str) -> bool:
    """Return whether the URL is HTTPS, or HTTP to this machine."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    if parts.scheme == "http":
        return parts.hostname in _LOOPBACK
    return parts.scheme == "https" and bool(parts.hostname)


def _whole(environ: Mapping[str, str], name: str, default: int) -> int:
    text = environ.get(name, "").strip() or str(default)
    if not text.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number, or 0 for no limit, not {text}")
    return int(text)
