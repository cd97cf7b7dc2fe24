"""Tries every route as every kind of caller, against the answers in routes.txt."""

import copy
import re
from pathlib import Path

import pytest
from allauth.account.auth_backends import AuthenticationBackend
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.http import Http404, HttpResponse, SimpleCookie
from django.template.backends.django import Template
from django.test import Client
from django.utils import timezone

from facilities.access import Actor
from facilities.logins.bearer_tokens import BearerAuthentication
from facilities.services.tokens import issue_token
from tests.cast import api_as, make_person, pages_as
from tests.surgeboard.routes import every_pattern, filled, with_keys

TABLE = Path(__file__).with_name("routes.txt")


def short(route):
    return re.sub(r"<\w+:", "<", route)


def read_table():
    """Each route's methods, and for each the answers by caller."""
    lines = [line.split() for line in TABLE.read_text().splitlines() if line and line[0] != "#"]
    heading, table = lines[0], {}
    for *answers, methods, route in (line for line in lines if line != heading):
        for method in methods.split(","):
            table.setdefault(route, {})[method] = dict(zip(heading[:-2], answers, strict=True))
    return table


def as_a_line(answers, methods, route):
    return "".join(f"{each:<7}" for each in answers.values()) + f"{methods:<10}{route}"


ROUTES = {short(route): route for route in every_pattern()}
EXPECTED = read_table()


@pytest.fixture
def callers(records, hospital, region, request):
    """By the table's headings: what each sends to a page, and to the API."""

    def sent_by(person, **scope):
        token = issue_token(
            actor=Actor.operator(), person=person, name="Walk", now=timezone.now(), **scope
        )
        cookies = "; ".join(f"{c.key}={c.value}" for c in pages_as(person).cookies.values())
        return {"page": {"Cookie": cookies}, "api": {"Authorization": f"Bearer {token}"}}

    cast = request.getfixturevalue
    return {
        "nobody": {"page": {}, "api": {}},
        "other": sent_by(cast("outsider")),
        "nextdr": sent_by(cast("neighbor")),
        "viewer": sent_by(cast("dispatcher")),
        "report": sent_by(cast("nurse")),
        "beds": sent_by(make_person("beds", "bed_manager", hospital)),
        "super": sent_by(cast("supervisor")),
        "coord": sent_by(cast("coordinator")),
        "health": sent_by(make_person("officer", "health_officer", region)),
        "admin": sent_by(cast("administrator")),
        "reader": {"api": sent_by(cast("administrator"), read_only=True)["api"]},
    }


@pytest.fixture
def quickly(callers, monkeypatch):
    """Most of a request goes on its page or file, and on looking up the caller and the place.

    test_markup.py makes the pages and files. Each look-up is really made, but only once, since
    the walk undoes every change.
    """

    def once(function, key):
        known = {}

        def remembered(*args):
            if (asked := key(*args)) not in known:
                try:
                    known[asked] = function(*args)
                except (Http404, PermissionDenied) as refusal:
                    known[asked] = refusal
            if isinstance(known[asked], Exception):
                raise copy.copy(known[asked])
            return copy.copy(known[asked])

        return remembered

    def by_person(actor, *args):
        return actor.person, *args

    monkeypatch.setattr(Template, "render", lambda *args, **kwargs: "")
    monkeypatch.setattr("exchange.exports.api.download", lambda *args, **kwargs: HttpResponse())
    monkeypatch.setattr(
        Actor, "grants", property(once(Actor.grants.func, by_person), lambda *_: None)
    )
    for owner, name, key in (
        (Actor, "facility", by_person),
        (Actor, "region", by_person),
        (SessionStore, "load", lambda session: session.session_key),
        (AuthenticationBackend, "get_user", lambda _, pk: pk),
        (BearerAuthentication, "authenticate_credentials", lambda _, token: token),
    ):
        monkeypatch.setattr(owner, name, once(getattr(owner, name), key))


def attempt(client, method, path, headers):
    """The answer to an empty request. Whatever it changed is undone."""
    journaled = []

    def watch(execute, sql, *rest):
        journaled.append(sql.startswith('INSERT INTO "facilities_journalentry"'))
        return execute(sql, *rest)

    client.cookies = SimpleCookie()
    body = ("{}", "application/json") if method != "GET" and path.startswith("/api/") else ()
    with transaction.atomic(), connection.execute_wrapper(watch):
        answer = client.generic(method, path, *body, headers=headers)
        transaction.set_rollback(True)
    if answer.status_code == 302 and answer["Location"].startswith("/accounts/login/"):
        return "login"
    if method == "GET" or answer.status_code >= 400:
        assert not any(journaled), f"{method} {path} changed something"
    return str(answer.status_code)


def test_the_table_lists_the_routes_that_exist():
    assert sorted(EXPECTED) == sorted(ROUTES), f"Bring {TABLE.name} up to date."


@pytest.mark.parametrize("kind", ["page", "api"])
def test_every_route_answers_each_caller_as_the_table_says(records, callers, quickly, kind):
    client, records, surprises = Client(), with_keys(records), []
    for route, pattern in ROUTES.items():
        if route.startswith("/api/") != (kind == "api"):
            continue
        path = filled(pattern, records)
        for method in ("GET", "POST", "PATCH", "DELETE") if kind == "api" else ("GET", "POST"):
            expected = EXPECTED.get(route, {}).get(method)
            if not expected and attempt(client, method, path, callers["admin"][kind]) == "405":
                continue
            found = {
                name: attempt(client, method, path, sends[kind]) if kind in sends else "-"
                for name, sends in callers.items()
            }
            if found != expected:
                surprises.append(as_a_line(found, method, route))
    assert not surprises, "\n".join([f"These answers are not in {TABLE.name}:", *surprises])


def test_a_neighbor_does_not_learn_who_reported(records, neighbor, nurse):
    route = "/api/v1/facilities/0042/status/"
    assert api_as(nurse).get(route).json()["worksheet"]["reported_by"] == "nurse"
    assert api_as(neighbor).get(route).json()["worksheet"]["reported_by"] is None


def test_the_health_check_needs_no_login(db):
    assert Client().get("/healthz").json() == {"status": "ok"}
