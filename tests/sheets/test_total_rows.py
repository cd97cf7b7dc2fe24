import pytest

from sheets.headers import FileLayout
from sheets.table import read_table

LAYOUT = FileLayout(required=("code", "name"), optional=("beds",), names=("name", "code"))


def read(row):
    return read_table(f"area,code,name,ages,beds\nNorth,1,Fir,All,10\n{row}\n".encode(), LAYOUT)


@pytest.mark.parametrize(
    ("row", "label"),
    [
        ("All,All,All,All,10", "All"),
        (",ALL,,,10", "ALL"),
        ("North,,Total régional,,10", "Total régional"),
        (",,Ensemble du Québec,,10", "Ensemble du Québec"),
        ("North,9999,All hospitals,,10", "All hospitals"),
        ("North,N/A,Statewide total*,,10", "Statewide total*"),
        ("North,,Total North,,10", "Total North"),
        ("North Total,,,,10", "North Total"),
        ("North,,,Subtotal:,10", "Subtotal:"),
        ("Total,2,2 hospitals,,10", "Total"),
    ],
)
def test_a_total_is_passed_over_and_named_wherever_its_label_stands(row, label):
    table = read(row)
    assert [each.number for each in table.rows] == [2]
    assert (
        f'Passed over titles, totals and notes: row 3. Taken as totals: "{label}".' in table.notes
    )


@pytest.mark.parametrize(
    "row",
    [
        *("North,2,All Saints,,5", "North,2,Total Care,,5", "North,,Total Joint Center,,5"),
        *("North,ALL,Allegheny,,5", "SUM,SUM,Summit,,5", "All,2,Oak,,5", "North,,,All,5"),
    ],
)
def test_a_row_that_only_resembles_a_total_is_kept(row):
    assert len(read(row).rows) == 2


def test_a_label_that_names_a_stored_record_is_data_after_all():
    table = read(",ALL,,,5\nTotal,,,,15\nNorth,2,Oak,,5").keeping({"ALL"}.__contains__)
    assert [row.number for row in table.rows] == [2, 3, 5]
    assert table.notes[-1].endswith('row 4. Taken as totals: "Total".')


def test_a_sum_in_the_first_column_is_a_total_whatever_stands_under_the_name():
    assert len(read("Sum,2,2 hospitals,,10").rows) == 1
