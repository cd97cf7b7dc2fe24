"""Programs that were written against a release keep importing what they did."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps
from django.conf import settings

from surgeboard.celery import app
from surgeboard.compat import MOVED

ROOT = Path(__file__).parents[2]
PACKAGES = [*settings.OWN_APPS, "sheets"]


def python(program):
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_every_old_name_is_the_very_object_that_has_the_new_name():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        released = import_module(module)
        if name:
            where, _, new_name = new.partition(":")
            present = vars(import_module(where or MOVED.get(module, module)))
            assert getattr(released, name) is present[new_name], old
        else:
            assert released.__all__, old
            assert all(hasattr(released, each) for each in released.__all__), old


@pytest.mark.parametrize(
    "program",
    [
        "from regional.dialing import dial",
        "from regional import dialing; dial = dialing.dial",
        "import regional.dialing; dial = regional.dialing.dial",
        "from regional.dialing import *",
    ],
)
def test_each_way_to_import_works_before_django_is_loaded(program):
    check = "; import sys; print(dial('(212) 555-0100'), 'django' in sys.modules)"
    assert python(program + check) == "2125550100 False"


def test_a_module_in_a_package_that_is_gone_can_be_the_first_import():
    assert (
        python("from regional.placing.rules.ranking import split; print(callable(split))") == "True"
    )


def test_each_package_installs_the_hook_by_itself():
    program = "import sys, {}; print('surgeboard.compat' in sys.modules)"
    released = {old.partition(".")[0] for old in MOVED}
    assert {python(program.format(package)) for package in released} == {"True"}


def test_a_name_that_was_never_released_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("regional.polls.nothing")
    with pytest.raises(AttributeError):
        _ = import_module("facilities.journal").nothing


def test_moved_models_and_tasks_keep_their_stored_names():
    assert apps.get_model("regional.Poll")._meta.db_table == "regional_poll"
    assert apps.get_model("regional.Upload")._meta.db_table == "regional_upload"
    app.loader.import_default_modules()
    assert {"regional.tasks.chase_polls", "regional.tasks.run_uploads"} <= app.tasks.keys()


def test_surgeboard_itself_imports_no_old_name():
    used = set()
    for package in PACKAGES:
        for file in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.ImportFrom):
                    used |= {node.module}
                    used |= {f"{node.module}{joint}{n.name}" for n in node.names for joint in ".:"}
    assert sorted(used & MOVED.keys()) == []
