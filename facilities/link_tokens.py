"""The token in a set-password link.

Allauth loads this module while its forms are being imported, so nothing else may import it first.
"""

from allauth.account.forms import EmailAwarePasswordResetTokenGenerator

from facilities.models import Grant, Person


class RoleAwareTokenGenerator(EmailAwarePasswordResetTokenGenerator):  # type: ignore[misc]
    """Whoever was shown a link could manage the roles held then, and perhaps not those held now."""

    def _make_hash_value(self, user: Person, timestamp: int) -> str:
        grants = Grant.objects.filter(person=user).order_by("pk").values_list("pk", "role")
        return f"{super()._make_hash_value(user, timestamp)}|{user.is_superuser}|{list(grants)}"
