"""An installation in a folder of its own, and the processes that a test starts in it."""

import os
import re
import signal
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode, urljoin

PATIENCE = 180  # seconds: only so that a test that is going to fail ends
INHERITED = ("PATH", "LANG", "LC_ALL", "LD_LIBRARY_PATH")


def wait_for(find, explain):
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)
    return found


class Running:
    def __init__(self, command, log, **options):
        self._log = log
        with log.open("w") as file:
            self._process = subprocess.Popen(
                command, stdout=file, stderr=subprocess.STDOUT, start_new_session=True, **options
            )

    @property
    def output(self):
        return self._log.read_text()

    def says(self, pattern):
        def find():
            ended = self._process.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not ended, self.output
            return match

        return wait_for(find, lambda: self.output)

    def address(self):
        """Waits until `serve` or `demo` is ready."""
        self.says("Ctrl\\+C")
        return self.says(r"is at (\S+)")[1]

    def stop(self, number=signal.SIGTERM):
        self._process.send_signal(number)
        return self._process.wait(PATIENCE)

    def kill(self):
        """Ends its children too, which are in the session that was made for it."""
        if self._process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()


class Installation:
    def __init__(self, folder):
        self.folder = folder
        self.data = folder / "data"
        self.env = {name: os.environ[name] for name in INHERITED if name in os.environ}
        self.env["SURGEBOARD_DATA_DIR"] = str(self.data)
        for name in ("HOME", "TMPDIR"):
            (folder / name.lower()).mkdir()
            self.env[name] = str(folder / name.lower())
        self.use_programs_in(Path(sys.executable).parent)
        self._running = []

    def use_programs_in(self, folder):
        self.env["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"

    def run(self, *command, check=True):
        done = subprocess.run(
            command, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def start(self, *command):
        log = self.folder / f"{len(self._running)}.log"
        self._running.append(Running(command, log, env=self.env, cwd=self.folder))
        return self._running[-1]

    def add_hospital_that_is_due(self, code):
        """Returns its nurse's email address."""
        return self.run("python", Path(__file__).with_name("fall_due.py"), code).stdout.strip()

    def logs(self):
        return "\n".join(each.output for each in self._running)

    def close(self):
        for each in self._running:
            each.kill()


class Visitor:
    """Keeps cookies and follows redirects. Any answer but a success is an error."""

    def __init__(self, address, **headers):
        self._address, self._headers = address, headers
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
        )

    def get(self, path="/", body=None):
        request = urllib.request.Request(urljoin(self._address, path), body, self._headers)
        with self._opener.open(request, timeout=PATIENCE) as response:
            self.url, self.content_type = response.url, response.headers.get_content_type()
            return response.read().decode()

    def log_in(self, username, password):
        token = re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', self.get())[1]
        fields = {"csrfmiddlewaretoken": token, "login": username, "password": password}
        return self.get(self.url, urlencode(fields).encode())

    def assert_styled(self, page):
        stylesheets = re.findall(r'<link[^>]+href="([^"]+\.css[^"]*)"', page)
        assert stylesheets
        for path in stylesheets:
            assert self.get(path)
            assert self.content_type == "text/css"
