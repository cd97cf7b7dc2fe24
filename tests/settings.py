"""Settings for tests: SQLite in a scratch folder, unless TEST_DATABASE_URL names PostgreSQL.

The variables of a real installation are ignored, so that a test run cannot reach one.
"""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="surgeboard-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.update(
    SURGEBOARD_DATA_DIR=_folder,
    SURGEBOARD_URL="http://testserver",
    SURGEBOARD_DEMO="false",
    SECRET_KEY="only-for-tests",
    DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""),
    REDIS_URL=os.environ.get("TEST_REDIS_URL", ""),
    EMAIL_URL="",
    SURGEBOARD_IDLE_MINUTES="0",  # tests move the clock by days within one login
    SURGEBOARD_LOGIN_HOURS="0",
    SURGEBOARD_OIDC_ISSUER="",
    SURGEBOARD_OIDC_CLIENT_ID="",
    SURGEBOARD_OIDC_CLIENT_SECRET="",
)

from surgeboard.settings import *  # noqa: E402, F403
from surgeboard.settings import CELERY_BROKER_TRANSPORT_OPTIONS, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each new test client would begin by listing every static file
CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = f"surgeboard-tests-{os.getpid()}:"
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, because threads that share an in-memory database do not lock as real ones do.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_surgeboard_{os.getpid()}"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
