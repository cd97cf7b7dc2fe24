"""Reading a service's refusal."""

from django.core.exceptions import ValidationError


def by_field(error: ValidationError) -> dict[str, list[str]]:
    """Its messages by field. Those that name no field are under the empty name."""
    return error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
