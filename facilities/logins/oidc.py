"""OpenID Connect's authorization code flow with PKCE, which yields a verified identity."""

import secrets
from base64 import urlsafe_b64encode
from hashlib import sha256
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

import jwt
import requests

from facilities.logins.config import OidcProvider, is_protected

_TIMEOUT = 5
_CLOCK_SKEW = 60
# Public-key signatures only: never "none", and never one made with a shared secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]


class ProviderError(Exception):
    """The provider is out of reach, or its answer cannot be trusted. The text holds no secret."""


class AuthorizationRequest(NamedTuple):
    """The secrets that tie the provider's answer to the browser that began the sign-on."""

    state: str
    nonce: str
    verifier: str

    @classmethod
    def new(cls) -> "AuthorizationRequest":
        return cls(*(secrets.token_urlsafe(48) for _ in cls._fields))


class Identity(NamedTuple):
    issuer: str
    subject: str
    verified_email: str


def login_url(provider: OidcProvider, attempt: AuthorizationRequest, callback: str) -> str:
    challenge = urlsafe_b64encode(sha256(attempt.verifier.encode()).digest()).rstrip(b"=")
    query = {
        "response_type": "code",
        "scope": "openid email",
        "client_id": provider.client_id,
        "redirect_uri": callback,
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": challenge.decode(),
        "code_challenge_method": "S256",
    }
    if provider.prompt != "off":
        query["prompt"] = provider.prompt
    endpoint = _endpoint(_discover(provider), "authorization_endpoint")
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"


def identify(
    provider: OidcProvider, attempt: AuthorizationRequest, callback: str, code: str
) -> Identity:
    described = _discover(provider)
    tokens = _redeem(provider, described, attempt, callback, code)
    claims = _checked(provider, described, attempt, str(tokens.get("id_token")))
    subject = claims["sub"]
    if "email_verified" not in claims and "userinfo_endpoint" in described:
        bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
        claims = _ask("GET", _endpoint(described, "userinfo_endpoint"), headers=bearer)
        if claims.get("sub") != subject:
            raise ProviderError("Its user information is about someone else.")
    verified = claims.get("email_verified") in (True, "true")
    email = str(claims.get("email") or "") if verified else ""
    if not subject or not f"{subject}{email}".isprintable():
        raise ProviderError("Its subject or email is not usable.")
    return Identity(described["issuer"], subject, email)


def _discover(provider: OidcProvider) -> dict[str, Any]:
    issuer = provider.issuer.rstrip("/")
    described = _ask("GET", f"{issuer}/.well-known/openid-configuration")
    if str(described.get("issuer")).rstrip("/") != issuer:
        raise ProviderError(f"It calls itself {described.get('issuer')!r}, not {issuer}.")
    return described


def _redeem(
    provider: OidcProvider,
    described: dict[str, Any],
    attempt: AuthorizationRequest,
    callback: str,
    code: str,
) -> dict[str, Any]:
    endpoint = _endpoint(described, "token_endpoint")
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": callback,
        "code_verifier": attempt.verifier,
    }
    methods = described.get("token_endpoint_auth_methods_supported")
    if not methods or "client_secret_basic" in methods:
        basic = (quote(provider.client_id, safe=""), quote(provider.client_secret, safe=""))
        return _ask("POST", endpoint, data=form, auth=basic)
    form |= {"client_id": provider.client_id, "client_secret": provider.client_secret}
    return _ask("POST", endpoint, data=form)


def _checked(
    provider: OidcProvider, described: dict[str, Any], attempt: AuthorizationRequest, id_token: str
) -> dict[str, Any]:
    try:
        keys = jwt.PyJWKSet.from_dict(_ask("GET", _endpoint(described, "jwks_uri")))
        named = jwt.get_unverified_header(id_token).get("kid")
        claims = jwt.decode(
            id_token,
            (keys[named] if named else keys.keys[0]).key,
            algorithms=_ALGORITHMS,
            audience=provider.client_id,
            issuer=described["issuer"],
            leeway=_CLOCK_SKEW,
            options={"require": ["sub", "exp", "iat"]},
        )
    except (jwt.PyJWTError, KeyError, TypeError) as error:
        raise ProviderError(f"Its ID token was refused: {error!r}") from None
    if claims.get("nonce") != attempt.nonce:
        raise ProviderError("Its ID token is for another login.")
    if claims.get("azp", provider.client_id) != provider.client_id:
        raise ProviderError("Its ID token is for another client.")
    return claims


def _endpoint(described: dict[str, Any], name: str) -> str:
    url = str(described.get(name))
    if not is_protected(url):
        raise ProviderError(f"Its {name} is missing, or is not https.")
    return url


def _ask(method: str, url: str, **options: Any) -> dict[str, Any]:
    try:
        answer = requests.request(method, url, timeout=_TIMEOUT, allow_redirects=False, **options)
        if answer.status_code != 200:
            raise ProviderError(f"{url} answered {answer.status_code}.")
        found = answer.json()
    except requests.RequestException as error:
        raise ProviderError(f"{url} failed with {type(error).__name__}.") from None
    if not isinstance(found, dict):
        raise ProviderError(f"{url} did not answer with a JSON object.")
    return found
