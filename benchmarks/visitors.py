"""The clients of a real server: open boards, and hospitals' systems that report."""

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException
from threading import Event
from typing import NamedTuple
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.test import Client
from knox.models import AuthToken

from benchmarks.servers import HOST, PATIENCE
from facilities.models import ApiToken, Person

REFRESH_SECONDS = 4  # as in static/live.js
Headers = Mapping[str, str]


class Answer(NamedTuple):
    status: int  # 0 if none came
    seconds: float
    etag: str = ""


def ask(port: int, path: str, headers: Headers, body: object = None) -> Answer:
    """On a new connection, as from a proxy. With a body, it is a POST."""
    began = time.perf_counter()
    try:
        with closing(HTTPConnection(HOST, port, timeout=PATIENCE)) as connection:
            if body is None:
                connection.request("GET", path, headers=headers)
            else:
                extra = {"Content-Type": "application/json", "Idempotency-Key": str(uuid4())}
                connection.request("POST", path, json.dumps(body), {**headers, **extra})
            response = connection.getresponse()
            response.read()
    except (OSError, HTTPException):
        return Answer(0, time.perf_counter() - began)
    return Answer(response.status, time.perf_counter() - began, response.getheader("ETag", ""))


def logged_in(person: Person) -> Headers:
    client, name = Client(), settings.SESSION_COOKIE_NAME
    client.force_login(person)
    return {"Cookie": f"{name}={client.cookies[name].value}"}


@transaction.atomic
def with_tokens(people: Sequence[Person]) -> list[Headers]:
    """Not through `issue_token`, whose journal entries would be a backlog for the followers."""
    made = [AuthToken.objects.create(user=person) for person in people]
    ApiToken.objects.bulk_create(
        ApiToken(person=hashed.user, hashed=hashed, name="Benchmark") for hashed, _ in made
    )
    return [{"Authorization": f"Bearer {secret}"} for _, secret in made]


Visit = Callable[[], Answer]


def open_board(port: int, path: str, login: Headers) -> Visit:
    """Each call is one refresh, with the tag of the last answer."""
    headers = {**login, "HX-Request": "true", "HX-Target": "live", "HX-Trigger": "live"}

    def refresh() -> Answer:
        answer = ask(port, path, headers)
        if answer.etag:
            headers["If-None-Match"] = answer.etag
        return answer

    return refresh


@contextmanager
def repeating(visits: Sequence[Visit]) -> Iterator[list[Answer]]:
    """Make each visit every four seconds, or as soon as its last is answered if that is later."""
    answers: list[Answer] = []
    over = Event()

    def repeat(number: int) -> None:
        pause = REFRESH_SECONDS * number / len(visits)
        while not over.wait(pause):
            answers.append(answer := visits[number]())
            pause = REFRESH_SECONDS - answer.seconds

    with ThreadPoolExecutor(len(visits) or 1) as pool:
        ends = pool.map(repeat, range(len(visits)))
        try:
            yield answers
        finally:
            over.set()
    list(ends)  # raises what a thread raised
