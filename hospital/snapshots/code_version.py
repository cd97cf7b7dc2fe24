"""A hash of the installed code and templates. Snapshots that other code made are not used."""

from hashlib import blake2b
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings


def _hash_sources() -> str:
    engines: list[dict[str, Any]] = settings.TEMPLATES
    folders = [(apps.get_app_config(app).path, "*.py") for app in settings.OWN_APPS]
    folders += [(folder, "*.html") for engine in engines for folder in engine["DIRS"]]
    digest = blake2b(digest_size=8)
    for folder, pattern in folders:
        for path in sorted(Path(folder).rglob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()


# It is read on import, since an upgrade may replace the files under a running process.
CODE_VERSION = _hash_sources()
