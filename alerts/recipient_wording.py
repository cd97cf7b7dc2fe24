"""The sentence with which a page says who was sent a message."""

from alerts.models import EMAIL, INBOX, Agency, AppriseAddress, Delivery
from facilities.models import Person
from facilities.wording import join_with_and

MOST_NAMED = 3


def recipients_sentence(key: str, *, otherwise: str) -> str:
    """Say who the message with this key was written for, or that it was for nobody.

    `otherwise` is what to do in that case, such as "Call the units."
    """
    deliveries = list(Delivery.objects.filter(notice__key=key).select_related("person"))
    if not deliveries:
        return f"Nobody was told. {otherwise}"
    people = list(dict.fromkeys(each.person for each in deliveries if each.person))
    outside = {each.person for each in deliveries if each.channel != INBOX}
    sentences = []
    if names := _names([person for person in people if person in outside], _agencies(deliveries)):
        sentences.append(f"A message is on its way to {names}.")
    if names := _names([person for person in people if person not in outside], []):
        sentences.append(f"{names} will see it only in the Surgeboard inbox.")
    return " ".join(sentences)


def _agencies(deliveries: list[Delivery]) -> list[str]:
    """Return the names of the recipients who have no account."""
    others = [each for each in deliveries if not each.person]
    emails = {each.address: each.address for each in others if each.channel == EMAIL}
    emails |= Agency.objects.filter(email__in=emails, active=True).values_list("email", "name")
    pagers = AppriseAddress.objects.filter(pk__in=[d.address for d in others if d.channel != EMAIL])
    return sorted({*emails.values(), *pagers.values_list("agency__name", flat=True)})


def _names(people: list[Person], agencies: list[str]) -> str:
    names = sorted(map(str, people))
    if len(names) > MOST_NAMED:
        names = [f"{len(names):,} people"]
    names += agencies if len(agencies) <= MOST_NAMED else [f"{len(agencies):,} agencies"]
    return join_with_and(names)
