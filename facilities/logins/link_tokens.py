"""The token in a set-password link.

Allauth loads this module while its forms are being imported, so nothing else may import it first.
"""

from allauth.account.forms import EmailAwarePasswordResetTokenGenerator

from facilities.access import Actor
from facilities.models import Grant, Person

_SERVER = "0"


class RoleAwareTokenGenerator(EmailAwarePasswordResetTokenGenerator):  # type: ignore[misc]
    """Makes set-password tokens that stop working when their maker loses the right to give one.

    Whoever was shown a link could manage the person at that time, and may have lost that right.

    So a token that names its maker works only while the maker manages the person. One that names
    nobody works only while the person's roles stay the same.
    """

    def make_token_by(self, maker: Actor, person: Person) -> str:
        maker_id = str(maker.person.pk) if maker.person else _SERVER
        return f"{maker_id}.{_MakersTokenGenerator(maker_id).make_token(person)}"

    def check_token(self, user: Person, token: str) -> bool:
        maker_id, names_maker, rest = token.partition(".")
        if not names_maker:
            return bool(super().check_token(user, token))
        if not _MakersTokenGenerator(maker_id).check_token(user, rest):
            return False
        if maker_id == _SERVER:
            return True
        maker = Person.objects.get(pk=maker_id)
        return maker.is_active and Actor(maker, "page").manages(user)

    def _make_hash_value(self, user: Person, timestamp: int) -> str:
        grants = Grant.objects.filter(person=user).order_by("pk").values_list("pk", "role")
        return f"{super()._make_hash_value(user, timestamp)}|{user.is_superuser}|{list(grants)}"


class _MakersTokenGenerator(EmailAwarePasswordResetTokenGenerator):  # type: ignore[misc]
    def __init__(self, maker_id: str) -> None:
        super().__init__()
        self.key_salt = f"facilities.link_tokens by {maker_id}"
