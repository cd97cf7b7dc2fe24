from django.core.management import call_command

from surge.models import Worksheet


def test_a_file_warns_of_a_medsurg_count_that_fell_tenfold(hospital, tmp_path, capsys):
    path = tmp_path / "worksheets.csv"
    rows = (f"0042,2027-01-{day},am,400,{n}" for day, n in ((10, 384), (11, 38), (12, 386)))
    path.write_text("\n".join(["facility,date,period,medsurg_beds,medsurg_occupied", *rows]))
    call_command("import_worksheets", path)

    assert "With a warning of unlikely counts: 2 worksheets." in capsys.readouterr().out
    assert [len(each.warnings) for each in Worksheet.objects.order_by("date")] == [0, 1, 1]
