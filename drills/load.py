"""Hospitals that report through the API, and try each report until it is acknowledged."""

import json
import threading
import time
from collections import Counter
from collections.abc import Sequence
from http.client import HTTPConnection, HTTPException
from itertools import count, cycle
from typing import NamedTuple

from drills.hospitals import Reporter
from drills.processes import LOOPBACK

PAUSE_SECONDS = 1.0  # between one hospital's reports
RETRY_SECONDS = 0.25
NO_ANSWER, SAVED, BUSY = 0, 201, 503
WORTH_RETRYING = {NO_ANSWER, 429, BUSY}


class Report(NamedTuple):
    """One that was acknowledged. Its mark is its comment, which its alert quotes."""

    id: int
    mark: str
    email: str
    sent_at: float


def ask(port: int, path: str, body: str | None = None, **headers: str) -> tuple[int, bytes]:
    connection = HTTPConnection(LOOPBACK, port, timeout=60)
    try:
        connection.request("POST" if body else "GET", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read()
    except (OSError, HTTPException):
        return NO_ANSWER, b""
    finally:
        connection.close()


class Load:
    def __init__(self, reporters: Sequence[Reporter], ports: Sequence[int]) -> None:
        self.acknowledged: list[Report] = []
        self.unanswered: set[str] = set()  # the marks of requests under way
        self.wrong_answers: list[str] = []
        self._retried: list[int] = []
        self._ports, self._stopping = ports, threading.Event()
        self._threads = [
            threading.Thread(target=self._keep_reporting, args=[reporter], daemon=True)
            for reporter in reporters
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def retries(self) -> Counter[int]:
        """By the status that called for them."""
        return Counter(self._retried[:])

    def all_reported_since(self, moment: float) -> bool:
        heard = {report.email for report in self.acknowledged[:] if report.sent_at > moment}
        return len(heard) == len(self._threads)

    def _keep_reporting(self, reporter: Reporter) -> None:
        ports = cycle(self._ports)  # as a load balancer would
        path = f"/api/v1/facilities/{reporter.code}/status-reports/"
        for number in count():
            mark = f"[{reporter.code}-{number}]"
            # Every report changes the status, so every report is owed an alert.
            status = "normal" if number % 2 else "compromised"
            body = json.dumps({"facility_status": status, "facility_comment": mark})
            headers = {
                "Authorization": f"Bearer {reporter.token}",
                "Content-Type": "application/json",
                "Idempotency-Key": mark,
            }
            while True:
                sent_at = time.time()
                self.unanswered.add(mark)
                code, answer = ask(next(ports), path, body, **headers)
                self.unanswered.discard(mark)
                if code == SAVED:
                    break
                self._retried.append(code)
                if code not in WORTH_RETRYING:
                    self.wrong_answers.append(f"{mark} was answered {code}: {answer[:200]!r}")
                if self._stopping.wait(RETRY_SECONDS):
                    return
            saved = json.loads(answer)["id"]
            self.acknowledged.append(Report(saved, mark, reporter.email, sent_at))
            if self._stopping.wait(PAUSE_SECONDS):
                return
