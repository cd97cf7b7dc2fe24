"""API authentication with bearer tokens."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from facilities.db.compiled_queries import compiled_query
from facilities.models import ApiToken, Person


@compiled_query
def _tokens_with(digest: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(hashed_id=digest).select_related("hashed", "person")


class BearerAuthentication(TokenAuthentication):  # type: ignore[misc]
    def authenticate(self, request: Request) -> tuple[Person, ApiToken] | None:
        """Authenticate the token, and enforce a read-only scope here, where no view can omit it."""
        found: tuple[Person, ApiToken] | None = super().authenticate(request)
        if found and found[1].read_only and request.method not in SAFE_METHODS:
            request.META["REMOTE_USER"] = found[0].username  # for the log: DRF forgets who it was
            raise PermissionDenied("This token is read-only.")
        return found

    def authenticate_credentials(self, token: bytes) -> tuple[Person, ApiToken]:
        """Look up a token. Knox would delete an expired one, hiding why it stopped working."""
        if not token.isalnum():
            raise AuthenticationFailed("Invalid token.")
        found = next(iter(_tokens_with(hash_token(token.decode()))), None)
        if found is None or not found.person.is_active:
            raise AuthenticationFailed("Invalid token.")
        if found.expired:
            raise AuthenticationFailed("This token has expired. Make a new one.")
        return found.person, found


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {
            "type": "http",
            "scheme": "bearer",
            "description": "Make one under Account, or with `surgeboard issue_token`. A read-only "
            "token gets 403 for all but GET, HEAD and OPTIONS. An expired one gets 401.",
        }
