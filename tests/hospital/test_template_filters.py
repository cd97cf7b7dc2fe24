import re

from tests.cast import ROOT

CHOICES = re.compile(r"""\|(?:yesno|pluralize):(["'])(.*?)\1""")


def test_no_choice_of_a_filter_holds_a_comma():
    """Django splits these at every comma, so one in a sentence shifts the choices."""
    found = [
        (path.name, match[2])
        for path in (ROOT / "templates").rglob("*.*")
        for match in CHOICES.finditer(path.read_text())
    ]
    assert found
    assert [(name, text) for name, text in found if ", " in text or text.count(",") > 2] == []
