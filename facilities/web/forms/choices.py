"""A form field for choosing among thousands."""

from typing import Any

from django import forms


class ManyChoicesField(forms.MultipleChoiceField):
    """Looks each value up in a set. The stock field scans every choice for every value."""

    def validate(self, value: Any) -> None:
        choices: Any = self.choices
        self._offered = {str(key) for key, _ in choices}
        super().validate(value)

    def valid_value(self, value: str) -> bool:
        return value in self._offered
