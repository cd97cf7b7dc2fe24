import pytest
from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.test import Client

from surgeboard.sessions import SessionStore

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("path", ["/account/", "/accounts/login/", "/api/v1/facilities/"])
def test_a_nul_in_the_cookie_is_no_login(nurse, path):
    answer = Client().get(path, headers={"Cookie": r'sessionid="abcdefgh\000ijkl"'})
    assert answer.status_code == Client().get(path).status_code


def test_a_session_that_djangos_own_store_wrote_is_still_read():
    earlier = db.SessionStore()
    earlier["draft"] = "kept"
    earlier.save()
    assert SessionStore(earlier.session_key)["draft"] == "kept"


def test_a_session_that_was_logged_out_meanwhile_is_not_saved():
    session = SessionStore()
    session.create()
    SessionStore(session.session_key).delete()
    with pytest.raises(UpdateError):
        session.save()
