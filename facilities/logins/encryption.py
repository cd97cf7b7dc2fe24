"""Encryption of authenticator secrets and recovery codes in the database and its backups."""

from base64 import urlsafe_b64encode

from allauth.mfa.adapter import DefaultMFAAdapter
from cryptography.fernet import Fernet, InvalidToken
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac


class EncryptingAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return _cipher().decrypt(encrypted_text).decode()
        except InvalidToken:
            raise ValidationError(
                "Your codes cannot be checked, because the server’s secret key has changed. "
                "Ask your supervisor or coordinator to reset your two-step login."
            ) from None


def _cipher() -> Fernet:
    key = salted_hmac("two-step secrets", "", algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
