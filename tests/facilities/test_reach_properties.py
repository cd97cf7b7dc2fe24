"""Managers of two regions invite, remove and move at random, and nobody overreaches."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from facilities.access import Actor
from facilities.logins import two_step
from facilities.models import Facility, Person
from facilities.queries import people_in_reach
from facilities.services.people import make_password_link, revoke_role
from facilities.services.registry import save_facility
from tests.cast import make_person, pages_as
from tests.facilities.inviting import accept, invite, link_in, password_link_works, send_again
from tests.facilities.logins.steps import require

# Each manager, with the hospitals and regions at which they hold their role.
MANAGERS = {
    "supervisor": {"0042"},
    "neighbor": {"0043"},
    "coordinator": {"harbor"},
    "outsider": {"mesa"},
    "both": {"harbor", "mesa"},
}
HOSPITALS = {"0042": "harbor", "0043": "harbor", "9001": "mesa"}
STAFF = {"ann": "0042", "bo": "9001"}

manager, person = st.sampled_from(list(MANAGERS)), st.sampled_from(list(STAFF))
index = st.integers(0, 5)
NAMED_BY = st.sampled_from(["username", "email", "username with a stranger’s email"])
STEPS = st.one_of(
    st.tuples(st.just("invite"), manager, person, index, NAMED_BY, st.booleans()),
    st.tuples(st.just("accept"), index),
    st.tuples(st.just("remove"), manager, person, index),
    st.tuples(st.just("move"), manager, index),
    st.tuples(st.just("keep_link"), manager, person),
)


def stored(username):
    return Person.objects.get(username=username)


def pick(choices, number):
    return sorted(choices)[number % len(choices)]


class Story:
    """Plays each step for real, and keeps its own record of where people may rightly be."""

    def __init__(self, regions):
        self.regions, self.region_of = regions, dict(HOSPITALS)
        self.holds = {name: {code} for name, code in STAFF.items()}
        self.last = dict(STAFF)
        self.emails = {name: stored(name).email for name in STAFF}
        self.managers = {name: Actor(stored(name), "page") for name in MANAGERS}
        self.offers, self.links = [], []

    def acting(self, by):
        return {"actor": self.managers[by], "now": timezone.now()}

    def covers(self, by):
        return {code for code, region in self.region_of.items() if {code, region} & MANAGERS[by]}

    def places_of(self, name):
        return self.holds[name] or {self.last[name]}

    def may_reset(self, by, name):
        return self.places_of(name) <= self.covers(by)

    def invite(self, by, name, number, named_by, accepts_now):
        if not self.covers(by):
            return
        code, typed = pick(self.covers(by), number), {"username": name}
        if named_by == "email" and self.emails[name]:
            typed = {"email": self.emails[name]}
        elif named_by != "username":
            typed["email"] = "stranger@example.org"
        page = invite(stored(by), Facility.objects.get(code=code), **typed)
        if code not in self.holds[name] and self.may_reset(by, name):
            send_again(page)
            self.holds[name].add(code)
        elif "/join/" in (link_in(page) or ""):
            # Sending the same invitation again replaces its link.
            same = [offer for offer in self.offers if offer[1:4] == (name, code, typed)]
            self.offers = [offer for offer in self.offers if offer not in same]
            self.offers.append((by, name, code, typed, link_in(page)))
            if accepts_now:
                self.check()
                self.accept(-1)

    def accept(self, number):
        if self.offers:
            by, name, code, _, link = self.offers.pop(number % len(self.offers))
            accept(stored(name), link)
            if code in self.covers(by):
                self.holds[name].add(code)

    def remove(self, by, name, number):
        if not self.holds[name]:
            return
        code = pick(self.holds[name], number)
        try:
            revoke_role(grant=stored(name).grants.get(facility__code=code), **self.acting(by))
        except PermissionDenied:
            assert code not in self.covers(by)
        else:
            assert code in self.covers(by)
            self.holds[name].remove(code)
            self.last[name] = code

    def move(self, by, number):
        code = pick(HOSPITALS, number)
        [to] = self.regions.keys() - {self.region_of[code]}
        moved = {
            "facility": Facility.objects.get(code=code),
            "values": {"region": self.regions[to]},
        }
        try:
            save_facility(**moved, **self.acting(by))
        except PermissionDenied:
            assert by != "both"
        else:
            assert by == "both"
            self.region_of[code] = to

    def keep_link(self, by, name):
        try:
            self.links.append(
                (by, name, make_password_link(person=stored(name), **self.acting(by)))
            )
        except PermissionDenied:
            assert not self.may_reset(by, name)

    def check(self):
        staff = {name: stored(name) for name in STAFF}
        for by, actor in self.managers.items():
            in_sight = set(people_in_reach(actor))
            for name, each in staff.items():
                sees = bool(self.places_of(name) & self.covers(by))
                assert (each in in_sight) == sees, f"whether {by} sees {name}"
                assert actor.manages(each) == self.may_reset(by, name), (
                    f"whether {by} resets {name}"
                )
        for by, name, link in self.links:
            if not self.may_reset(by, name):
                assert not password_link_works(link), f"{by} still has a link for {name}"
        for name, each in staff.items():
            assert each.email == self.emails[name]
            in_mesa = any(self.region_of[code] == "mesa" for code in self.holds[name])
            assert two_step.is_required(Actor(each, "page")) == in_mesa

    def check_lists(self):
        for name in STAFF:
            region = self.region_of[min(self.places_of(name))]
            page = pages_as(stored("both")).get(f"/regions/{region}/people/")
            assert f'href="/people/{stored(name).pk}/"' in page.text, f"{name} is on no list"


def test_nobody_gains_reach_without_consent_and_nobody_is_lost(
    supervisor, neighbor, coordinator, outsider, region, far_away
):
    regions = {"harbor": region, "mesa": far_away.region}
    for each in regions.values():
        make_person("both", "coordinator", each)
    require(far_away.region)
    for name, code in STAFF.items():
        make_person(name, "reporter", Facility.objects.get(code=code))
    Person.objects.filter(username="ann").update(email="")
    Person.objects.update(has_two_step=True)

    @settings(max_examples=20, suppress_health_check=list(HealthCheck))
    @given(st.lists(STEPS, min_size=8, max_size=14))
    def play(steps):
        with transaction.atomic():
            story = Story(regions)
            for step, *arguments in steps:
                getattr(story, step)(*arguments)
                story.check()
            story.check_lists()
            transaction.set_rollback(True)

    play()
