import pytest

from sheets.headers import FileLayout, KnownSource
from sheets.problems import SheetError
from sheets.survey import Survey, survey
from sheets.table import read_table

LAYOUT = FileLayout(
    required=("code", "date"),
    optional=("beds",),
    aliases={"code": ("Site ID", "CCN")},
    sources=(
        KnownSource("the state’s list", ("PFI", "Staffed"), {"code": "PFI", "beds": "Staffed"}),
    ),
)


@pytest.mark.parametrize("titles", ["", "Beds\n\n", "Report\tDaily\nDate:\t11/07/2025\n"])
def test_headers_that_match_no_field_are_found_in_pasted_cells(titles):
    pasted = f"{titles}Lieu\tJour\t\tLits\tNom\n\n7\t2025-11-07\t\t12\tAnne\n8\t2025-11-07\n"
    assert survey(pasted.encode(), LAYOUT) == Survey(
        sheets=[],
        sheet=None,
        headers=["Lieu", "Jour", "Lits", "Nom"],
        sample=[["7", "2025-11-07", "12", "Anne"], ["8", "2025-11-07", "", ""]],
        guessed={},
    )


@pytest.mark.parametrize(
    ("headers", "mapping", "guessed"),
    [
        ("site_id,Beds", {}, {"code": "site_id", "beds": "Beds"}),
        ("Site ID,Code", {}, {"code": "Code"}),
        ("Site ID,CCN", {}, {}),
        ("Site ID,x", {"beds": "Site ID"}, {"beds": "Site ID"}),
        ("PFI,Staffed", {}, {"code": "PFI", "beds": "Staffed"}),
        ("PFI,Staffed,x", {"code": "x", "beds": ""}, {"code": "x"}),
        ("PFI,x", {"date": "gone"}, {}),
    ],
)
def test_a_mapping_wins_and_nothing_in_doubt_is_guessed(headers, mapping, guessed):
    assert survey(f"{headers}\n1,2\n".encode(), LAYOUT, mapping=mapping).guessed == guessed


def test_two_aliases_for_a_field_are_a_question():
    with pytest.raises(SheetError, match='could be code: "Site ID", "CCN"'):
        read_table(b"Site ID,CCN,date\n1,2,3\n", LAYOUT)
