from sheets.problems import Problem, describe


def test_like_problems_share_a_line():
    problems = [Problem(row, "Beds", "Not a number.", "x") for row in (9, 2, 3, 4)]
    assert describe([Problem(7, "", "Too short."), *problems]) == [
        'Rows 2-4, 9, column "Beds": Not a number. Found "x".',
        "Row 7: Too short.",
    ]


def test_thousands_stay_readable_unless_every_row_is_asked_for():
    problems = [Problem(row, "Beds", "Not a number.", f"x{row}") for row in range(2, 10_002, 2)]
    [line] = describe(problems)
    assert line.startswith("5,000 rows") and line.endswith("and 4,990 more.") and len(line) < 200
    assert describe(problems, every_row=True)[0].endswith("9998, 10000.")


def test_control_characters_do_not_reach_the_terminal():
    assert describe([Problem(2, "Name", "No.", "\x1b[2J")])[0].isprintable()
