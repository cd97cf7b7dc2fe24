"""Walks every form: with a colleague's change made meanwhile, and sent twice."""

from contextlib import contextmanager

import pytest
from django.db import transaction

from facilities.web.forms.base import Form
from tests.caches import clear_process_caches
from tests.cast import make_person
from tests.facilities.logins.steps import log_in
from tests.forms.cases import CASES, NO_FORM, NOT_WALKED
from tests.forms.pages import forms_on, post
from tests.reading import text_of
from tests.surgeboard.backup.contents import contents
from tests.surgeboard.routes import filled
from tests.surgeboard.test_routes import EXPECTED

# What any request may write. The journal is compared, since a repeat must not add to it.
BOOKKEEPING = ("sessions.Session", "facilities.Receipt", "facilities.JournalCursor")


def stored(*also_without):
    tables = {k: v for k, v in contents().items() if k not in (*BOOKKEEPING, *also_without)}
    for facility in tables["facilities.Facility"].values():
        del facility["stamp"]
    for entry in tables.get("facilities.JournalEntry", {}).values():
        del entry["position"]  # given out by whoever next reads the journal
    return tables


def differences(before, after):
    return [table for table in before if before[table] != after[table]]


class Walker:
    def __init__(self, case, records, person, clients):
        self.case, self.records, (self.me, colleague) = case, records, clients
        self.colleague = self.me if case.own else colleague
        self.person = person
        if case.prepare:
            self.records = records | (self.run(case.prepare) or {})

    def run(self, step):
        if callable(step):
            return step(self.records, self.person)
        Walker(step, self.records, self.person, (self.colleague,) * 2).save_mine()
        return None

    def save_mine(self):
        return self.save(self.me, self.case.mine, self.case.press)

    def open(self, client, press):
        page = filled(self.case.page or self.case.route, self.records)
        action = filled(self.case.route, self.records)
        found = (f for f in forms_on(client.get(page), page) if f.action == action)
        return next((form for form in found if form.button(press) is not None), None)

    def save(self, client, changes, press):
        """Send the form, and say yes to any question. Returns what was last sent."""
        form = self.open(client, press)
        assert form, f"no form with the button {press!r}"
        assert form.values.get("showing"), "it has no idempotency key"
        sent = form.action, form.body(changes, press)
        answer = post(client, *sent)
        for again in forms_on(answer, form.action):
            if again.asks:
                sent = form.action, again.body({}, "")
                answer = post(client, *sent)
        if answer.status_code >= 400 or 'class="problems' in answer.text:
            raise AssertionError(text_of(answer).partition("There is a problem")[2] or answer)
        return sent

    def colleague_changes_it(self):
        case, before = self.case, stored()
        if isinstance(case.theirs, dict):
            self.save(self.colleague, case.theirs, case.their_press or case.press)
        else:
            self.run(case.theirs)
        assert stored() != before, "the colleague changed nothing"

    def saved_untouched(self):
        case, form = self.case, self.open(self.me, self.case.press)
        assert form, "no such form"
        self.colleague_changes_it()
        read = case.stands or (lambda: stored("facilities.JournalEntry"))
        theirs = read()
        assert post(self.me, form.action, form.body({}, case.press)).status_code < 500
        assert read() == theirs, case.stands or differences(theirs, read())

    def saved_with_another_change(self):
        """What the form opens on afterwards still has the colleague's values."""
        case, form = self.case, self.open(self.me, self.case.press)
        self.colleague_changes_it()
        theirs = self.open(self.me, case.press)
        assert post(self.me, form.action, form.body(case.mine, case.press)).status_code < 500
        after = self.open(self.me, case.press)
        if theirs and after:
            for name in map(theirs.name_of, case.theirs.keys() - case.mine.keys()):
                assert after.values.get(name) == theirs.values.get(name), name

    def sent_twice(self):
        before = stored()
        sent = self.save_mine()
        once = stored()
        assert once != before, "it stored nothing"
        again = post(self.me, *sent)
        assert again.status_code == 302, f"the repeat got {again.status_code}"
        changed = differences(once, stored())
        assert not changed


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    clear_process_caches()


@pytest.fixture
def walk(records, administrator, state, mail_server):
    """Tries each case on the same records, and gives what went wrong, by case."""
    colleague = make_person("colleague", "health_officer", state)
    colleague.is_superuser = True
    colleague.save()
    clients = log_in("administrator"), log_in("colleague")

    def each_of(cases, step):
        failures = {}
        for case in cases:
            try:
                with undone():
                    step(Walker(case, records, administrator, clients))
            except Exception as error:
                failures[f"{case.route} {case.press}"] = f"{type(error).__name__}: {error}"[:700]
        assert not failures, "\n".join(f"{case}\n    {why}" for case, why in failures.items())

    return each_of


def test_every_page_that_takes_a_post_has_a_case():
    """Logging in is allauth's, and edits only one's own credentials."""
    posted = {route for route, methods in EXPECTED.items() if "POST" in methods}
    ours = {route for route in posted if not route.startswith(("/api/", "/accounts/"))}
    assert ours == {case.route for case in CASES} | NO_FORM.keys()


def test_a_form_saved_untouched_keeps_a_colleagues_change(walk):
    walk([case for case in CASES if case.theirs is not None], Walker.saved_untouched)


def test_a_form_saved_with_a_change_keeps_a_colleagues_change_to_another_field(walk):
    typed = [case for case in CASES if isinstance(case.theirs, dict)]
    walk([c for c in typed if c.theirs.keys() - c.mine.keys()], Walker.saved_with_another_change)


def form_classes(base=Form):
    for each in base.__subclasses__():
        if not each.__module__.startswith("tests."):
            yield each
            yield from form_classes(each)


def test_a_form_sent_twice_is_stored_once(walk, monkeypatch):
    """This also finds a new form at a route that has a case already."""
    sent, validate = set(), Form.full_clean

    def noting_its_class(form):
        sent.update(type(form).__mro__ if form.is_bound else ())
        validate(form)

    monkeypatch.setattr(Form, "full_clean", noting_its_class)
    walk(CASES, Walker.sent_twice)
    assert {each.__name__ for each in set(form_classes()) - sent} == NOT_WALKED.keys()
