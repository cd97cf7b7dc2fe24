"""Regions abroad, whose states share their abbreviations with American ones."""

import pytest
from django.core.management import call_command

from facilities.models import Facility
from tests.cast import make_region

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("zone", "state", "point"),
    [("Australia/Perth", "WA", "-31.95,115.87"), ("America/Sao_Paulo", "PR", "-25.4,-49.3")],
)
def test_their_hospitals_keep_the_local_time(zone, state, point, tmp_path, capsys):
    make_region("Far", time_zone=zone)
    rows = f"code,name,state,latitude,longitude\n1,Fir,{state},{point}\n2,Oak,{state},,"
    (path := tmp_path / "facilities.csv").write_text(rows)
    call_command("import_facilities", path, "--region", "far")
    assert [each.time_zone for each in Facility.objects.all()] == [zone, zone]
    assert "far from" not in capsys.readouterr().out
