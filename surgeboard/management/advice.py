"""The setup steps that `serve` and `prepare` remind the operator of."""

from django.conf import settings

from facilities.services.first_start import setup_link


def setup_advice() -> list[str]:
    lines = []
    if not settings.MAIL_SERVER:
        lines += ["", "Mail is off, so reminders reach only the inbox. EMAIL_URL turns it on."]
    if link := setup_link():
        lines += ["", "Nobody has an account yet. This link makes the first, and works once:", link]
    return lines
