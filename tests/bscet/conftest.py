import pytest

from tests.cast import make_person


@pytest.fixture
def manager(hospital):
    return make_person("manager", "bed_manager", hospital)
