import pytest

from tests.cast import api_as, pages_as


@pytest.fixture
def pages(nurse):
    return pages_as(nurse)


@pytest.fixture
def api(nurse):
    return api_as(nurse)
