import re

import pytest
from django.urls import reverse

from facilities.models import JournalEntry
from surgeplan.queries import plan_of
from surgeplan.rules.checklists import CONTACTS, DEFAULT, FACTS, SECTIONS
from tests.cast import pages_as, shared_file
from tests.reading import fields_of, submit, text_of

PLAN = reverse("surge_plan", args=["0042"])
SETTINGS = reverse("surge_settings", args=["0042"])
LEVEL_II = reverse("edit_checklist", args=["0042", 2])
STEPS = [step for sections in DEFAULT.values() for steps in sections.values() for step in steps]


def test_the_default_has_steps_in_all_eight_sections_of_all_four_levels(nurse):
    levels = pages_as(nurse).get(PLAN).context["levels"]
    assert [sum(bool(steps) for _, steps in sections) for _, sections in levels] == [8] * 4


def test_the_default_names_no_county_and_no_number():
    assert not re.search(r"(?i)\d|placer|county", " ".join([*STEPS, *CONTACTS, *FACTS.values()]))


def test_the_default_copies_no_run_of_six_words_from_its_source():
    def runs(text):
        words = re.findall(r"\w+", text.lower())
        return {tuple(words[start : start + 6]) for start in range(len(words) - 5)}

    source = runs(shared_file("sources/003_6ccfffb1c0268441.txt").read_text())
    assert [line for line in (*STEPS, *FACTS.values()) if runs(line) & source] == []


def test_an_edit_changes_one_level_of_one_hospital(supervisor, hospital, next_door):
    client = pages_as(supervisor)
    submit(client, LEVEL_II, staffing=" Call  <b>Pat</b>\r\n\r\nCall Lee ", alert="")
    edited = {"staffing": ["Call <b>Pat</b>", "Call Lee"], "alert": []}
    assert plan_of(hospital).checklist(2) == DEFAULT[2] | edited
    assert plan_of(hospital).checklist(1) == DEFAULT[1]
    assert plan_of(next_door).checklist(2) == DEFAULT[2]
    assert "Call <b>Pat</b>" in text_of(client.get(PLAN))


@pytest.mark.parametrize("address", [LEVEL_II, SETTINGS])
def test_saving_with_no_change_records_nothing(supervisor, nurse, address):
    assert submit(pages_as(supervisor), address).status_code == 302
    assert not JournalEntry.objects.filter(action__startswith="surge_plan.").exists()
    assert pages_as(nurse).get(address).status_code == 403


def test_two_editors_of_different_sections_keep_both(supervisor, coordinator, hospital):
    client = pages_as(supervisor)
    opened = fields_of(client.get(LEVEL_II))
    submit(pages_as(coordinator), LEVEL_II, beds="Open the gym")
    client.post(LEVEL_II, opened | {"staffing": "Call Pat"})
    assert plan_of(hospital).edited == {"2": {"beds": ["Open the gym"], "staffing": ["Call Pat"]}}


@pytest.mark.parametrize(("address", "name"), [(LEVEL_II, "beds"), (SETTINGS, "own_contacts")])
def test_a_second_editor_is_shown_the_firsts_lines(supervisor, coordinator, address, name):
    client = pages_as(supervisor)
    opened = fields_of(client.get(address))
    submit(pages_as(coordinator), address, **{name: "The gym"})
    refused = client.post(address, opened | {name: "The chapel"})
    assert "Now: added “The gym”; removed “" in text_of(refused)
    assert fields_of(refused)[name] == "The chapel"
    assert (
        client.post(address, fields_of(refused) | {name: "The gym\nThe chapel"}).status_code == 302
    )
    assert fields_of(client.get(address))[name] == "The gym\nThe chapel"


def test_contacts_surge_beds_and_shift_are_the_hospitals_own(supervisor, hospital):
    client = pages_as(supervisor)
    submit(client, SETTINGS, own_contacts="<b>Pat</b> x12", surge_beds="0", shift_hours="12")
    plan = plan_of(hospital)
    assert (plan.contacts, plan.surge_beds, plan.shift_hours) == (["<b>Pat</b> x12"], 0, 12)
    assert "<b>Pat</b> x12" in text_of(client.get(PLAN))
    submit(client, SETTINGS, own_contacts="", surge_beds="")
    assert (plan_of(hospital).contacts, plan_of(hospital).surge_beds) == ([], None)


def test_odd_input_gets_an_error_on_its_field(supervisor):
    client = pages_as(supervisor)
    odd = [
        *((LEVEL_II, "beds", value) for value in ("a\n" * 41, "a" * 301, "a\x00")),
        *((SETTINGS, "shift_hours", value) for value in ("", "0", "25", "99999", "x")),
        (SETTINGS, "surge_beds", "-1"),
    ]
    for address, name, value in odd:
        assert submit(client, address, **{name: value}).context["form"].errors.keys() == {name}
    assert client.get(reverse("edit_checklist", args=["0042", 5])).status_code == 404
    assert client.post(LEVEL_II, dict.fromkeys(SECTIONS, "A step")).status_code == 302
