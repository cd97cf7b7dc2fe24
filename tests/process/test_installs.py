"""Each install gets a new virtual environment, and is run from outside the checkout."""

import subprocess
import sys

import pytest

from tests.cast import ROOT
from tests.process.installation import Visitor

pytestmark = pytest.mark.process


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], check=True)


def wheel(folder):
    pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    [built] = folder.glob("*.whl")
    return built


def repository(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, repository])
def test_an_install_serves_the_product_styled(site, source):
    venv = site.folder / "venv"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    pins = ("--constraint", ROOT / "requirements.txt")
    pip("--python", venv / "bin/python", "install", "--no-compile", *pins, source(site.folder))
    site.use_programs_in(venv / "bin")
    imported = site.run("python", "-c", "import surgeboard; print(surgeboard.__file__)").stdout
    assert imported.startswith(str(venv))

    server = site.start(venv / "bin/surgeboard", "serve", "--port", "0")
    visitor = Visitor(server.address())
    visitor.assert_styled(visitor.get(server.says(r"once:\n(\S+)")[1]))
    assert server.stop() == 0
    assert "Traceback" not in server.output
