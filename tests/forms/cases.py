"""One case for each form: how it is filled in, and what a colleague could change meanwhile."""

from collections.abc import Callable
from dataclasses import dataclass, field

from facilities.models import Invitation, Person
from tests.cast import STRAINED
from tests.exchange.uploads.walking import HISTORY
from tests.forms import states

H, R = "/hospitals/<code>/", "/regions/<slug>/"
ONLY_ADDS = None  # the form edits nothing that is stored


@dataclass
class Case:
    route: str
    press: str  # words on the button
    mine: dict = field(default_factory=dict)  # by a field's name, or by its label in a grid
    # The colleague's change: what they type in the same form, another form, or a function.
    theirs: "dict | Case | Callable | None" = ONLY_ADDS
    their_press: str = ""
    page: str = ""  # where the form is, if not at its route
    prepare: "Case | Callable | None" = None  # a function may return records to use instead
    # What must survive, for a form that stores something even when it is saved untouched.
    stands: Callable | None = None
    own: bool = False  # only its owner can change it, so the colleague is another of her tabs


COUNTS = STRAINED._asdict()
ED = {"waiting": 4, "critical": 1, "ambulances_waiting": 0}
SCORE = ED | {"boarders": 2}
KNOWN = states.statuses(facility_status="normal")
NEWCOMER = {"full_name": "Sam Roe", "email": "sam@example.org", "role": "viewer"}
REGION = {"name": "North", "time_zone": "America/Chicago"}
WEBHOOK = {"name": "Second", "url": "https://second.invalid/"}
COTS = {"what": "Masks", "quantity": 50}
DRAFT = {"office": "State", "contact": "Desk", "problem": "Flu", "beds": 4, "facts": "area"}
RAISE = {"level": "3", "reason": "More are coming"}
UNIT = f"{H}beds/census/units/<pk>/"

CASES = [
    # People
    Case("/account/", "Save", {"full_name": "Al"}, {"full_name": "Bo"}, own=True),
    Case("/account/tokens/new/", "Make", {"name": "Script"}),
    Case("/tokens/<pk>/revoke/", "Revoke", theirs={}),
    Case("/people/<pk>/", "Save", {"full_name": "Al"}, {"full_name": "Al", "email": "a@b.org"}),
    Case("/people/<pk>/access/", "Make administrator", theirs={}, page="/people/<pk>/",
         stands=lambda: Person.objects.get(username="nurse").is_superuser),
    Case("/people/<pk>/password-link/", "password link", page="/people/<pk>/"),
    Case("/people/<pk>/deactivate/", "Deactivate", theirs={}),
    Case("/people/<pk>/reset-two-step/", "Reset", theirs={}, prepare=states.with_two_step),
    Case("/roles/<pk>/remove/", "Remove", theirs={}),
    Case(f"{H}people/invite/", "Invite", NEWCOMER),
    Case(f"{R}people/invite/", "Invite", NEWCOMER),
    Case("/invitations/<pk>/", "Send again", {"full_name": "Pat Li"}, {"email": "pat@example.org"},
         stands=lambda: Invitation.objects.get().email),
    Case("/invitations/<pk>/withdraw/", "Withdraw", theirs={}, page="/invitations/<pk>/"),
    Case("/join/<signed>/", "Accept", theirs={}),
    Case("/join/<signed>/decline/", "Decline", theirs={}, page="/join/<signed>/"),
    # Places
    Case("/places/add-region/", "Add", REGION),
    Case(f"{R}sub-regions/add/", "Add", REGION),
    Case(f"{R}hospitals/add/", "Add", {"name": "New", "code": "77"}),
    Case(f"{R}settings/", "Save", {"name": "Bay"}, {"follows_parent": None, "am_time": "09:00"}),
    Case(f"{H}settings/", "Save", {"name": "Mercy West"}, {"phone": "555-0199", "active": None}),
    Case(f"{R}settings/displays/", "Make", {"name": "Hall"}),
    Case(f"{H}beds/displays/", "Make", {"name": "Hall"}),
    Case("/displays/<pk>/revoke/", "Revoke", theirs={}),
    Case(f"{R}settings/specialties/", "Add", {"name": "Cath lab"}),
    # Alerts
    Case("/acknowledge/<signed>/", "Acknowledge", theirs={}),
    Case("/alerts/test/", "Inbox", page="/alerts/"),
    Case(f"{H}follow/", "Save", {"beds": "1"}, {"diversion": "2", "email": None}, own=True),
    Case(f"{R}follow/", "Save", {"beds": "1"}, {"diversion": "2", "email": None}, own=True),
    Case(f"{R}settings/agencies/", "Add agency", {"name": "Fire", "email": "fire@example.org"}),
    Case("/agencies/<pk>/", "Send a test", page=f"{R}settings/agencies/"),
    Case("/agencies/<pk>/", "surge alerts", theirs={}, page=f"{R}settings/agencies/"),
    Case("/agencies/<pk>/remove/", "Remove", theirs={}),
    Case("/outbox/", "Retry all", theirs={}, prepare=states.failed_mail),
    Case("/outbox/addresses/", "Add",
         {"name": "Desk", "url": "json://127.0.0.1:1", "username": "nurse"}),
    Case("/outbox/addresses/<pk>/", "Send a test", page="/outbox/addresses/"),
    Case("/outbox/addresses/<pk>/remove/", "Remove", theirs={}),
    Case(f"{H}settings/webhooks/", "Add", WEBHOOK),
    Case(f"{R}settings/webhooks/", "Add", WEBHOOK),
    Case("/webhooks/<pk>/", "Pause", theirs={}),
    Case("/webhooks/<pk>/", "Replace the secret", theirs={}),
    Case("/webhooks/<pk>/remove/", "Remove", theirs={}),
    # Counts and statuses
    Case(f"{H}check-in/", "Save", COUNTS | ED, COUNTS | ED | {"clinical": "level_2"},
         prepare=KNOWN),
    Case(f"{H}worksheets/new/", "Save", COUNTS, COUNTS),
    Case(f"{H}worksheets/<pk>/correct/", "Save", {"ed_boarding": 2}, {"icu_occupied": 13}),
    Case(f"{H}ed-impact/new/", "Save", SCORE, SCORE | {"disruptions": "hvac"}),
    Case(f"{H}ed-impact/<pk>/correct/", "Save", {"waiting": 12}, {"critical": 3}),
    Case(f"{H}status/change/", "Save", {"eoc": "activated"}, {"diversion": "open"},
         stands=states.standing),
    Case(f"{H}status/diversion/", "Extend", {"extend_by": "2"}, {"diversion_services": "Trauma"},
         their_press="special", stands=states.standing),
    Case(f"{H}status/still-correct/", "the statuses",
         theirs=states.statuses(clinical="full"), page=H,
         stands=states.standing),
    Case(f"{H}status/beds/", "Save", {"beds_psych": 2}, {"beds_medsurg": 9}),
    Case(f"{H}specialties/<specialty>/", "Save", {"status": "open"},
         {"status": "closed", "end": "2027-01-12T18:00"}),
    Case(f"{H}internal-disaster/", "Declare", {"cause": "Gas", "confirm": "on"}, states.disaster),
    Case(f"{H}internal-disaster/end/", "End", theirs=states.next_disaster, prepare=states.disaster),
    # Beds
    Case(f"{H}beds/census/round/", "Call", page=f"{H}beds/", prepare=states.earlier_round),
    Case(f"{H}beds/census/house/", "Save", {"3L, Patients": 30},
         {"2L, Patients": 31, "2L, Confirmed discharges": 2}),
    Case(f"{H}beds/census/holds/", "Save", {"or_holds": 1}, {"ed_holds": 9}),
    Case(UNIT, "Save", {"occupied": 30}, {"occupied": 31, "blocked": 2}),
    Case(f"{UNIT}open/", "Open", {"occupied": 0}, {"occupied": 2}, prepare=states.closed_area),
    Case(f"{UNIT}close/", "Close", theirs=Case(UNIT, "Save", {"occupied": 3}),
         prepare=states.emptied),
    Case(f"{H}beds/response-tool/ratios/", "Save", {"Rehab, Patients per RN": 9},
         {"Cardiology, Patients per RN": 7}),
    Case(f"{H}beds/meetings/", "Record", {"notes": "Agreed"}),
    Case(f"{H}beds/plan/", "Confirm", theirs=Case(
        f"{H}beds/plan/services/", "Save", {"Cardiology, Patients per RN": 9})),
    Case(f"{H}beds/plan/units/", "Save", {"2L, Baseline": 38}, {"2L, Additional": 5}),
    Case(f"{H}beds/plan/services/", "Save", {"Cardiology, Patients per RN": 6},
         {"Cardiology, Monitored": None}),
    Case(f"{H}beds/readiness/thresholds/", "Save", {"ed_holds": 8}, {"icu_beds_left": 2}),
    Case(f"{H}beds/readiness/<sheet>/", "Save", {"new1-item": "Cots"}, {"new1-item": "Fans"},
         page=f"{H}beds/readiness/<sheet>/?edit"),
    Case(f"{H}beds/readiness/<sheet>/<scope>/", "Save", {"head-location": "East"},
         {"head-approved": "on"}, page=f"{H}beds/readiness/<sheet>/<scope>/?edit"),
    # The surge plan
    Case(f"{H}surge/delays/", "Record", {"turnaround": 20}, {"triage": 50}),
    Case(f"{H}surge/level/", "Save", RAISE, {"level": "1", "reason": "Easing", "commander": "Jo"}),
    Case(f"{H}surge/drill/level/", "Save", RAISE, {"level": "2", "reason": "Practice"}),
    Case(f"{R}surge/many/", "Set", RAISE | {"everywhere": "on"}, states.level(1)),
    Case(f"{H}surge/level/request/", "Send", RAISE | {"level": "4"}, prepare=Case(
        f"{H}surge/level-requests/<pk>/", "Send", {"outcome": "withdrawn"})),
    Case(f"{H}surge/drill/level/request/", "Send", RAISE),
    Case(f"{H}surge/level-requests/<pk>/", "Send", {"outcome": "declined", "said": "No"},
         {"outcome": "withdrawn"}),
    Case(f"{H}surge/resources/new/", "Send", COTS),
    Case(f"{H}surge/drill/resources/new/", "Send", COTS),
    Case(f"{H}surge/resources/<pk>/", "Send", {"outcome": "filled", "said": "On the way"},
         {"outcome": "withdrawn"}),
    Case(f"{H}surge/accommodations/new/", "Save", DRAFT),
    Case(f"{H}surge/accommodations/<pk>/edit/", "Save", {"beds": 12}, {"facts": "area"}),
    Case(f"{H}surge/accommodations/<pk>/decision/", "Record", {"granted": "no", "given_by": "Al"},
         {"granted": "no", "given_by": "Bo"}),
    Case(f"{H}surge/accommodations/<pk>/discard/", "Discard", theirs=Case(
        f"{H}surge/accommodations/<pk>/edit/", "Save", {"beds": 30})),
    Case(f"{H}surge/plan/contacts/", "Save", {"shift_hours": "12"}, {"own_contacts": "Chaplain"}),
    Case(f"{H}surge/plan/<level>/", "Save", {"beds": "Open the PACU"}, {"staffing": "Call all"}),
    Case(f"{H}surge/ratios/", "ratios", prepare=states.adjusted, theirs=Case(
        f"{H}beds/response-tool/ratios/", "Save", {"Rehab, Patients per RN": 9})),
    Case(f"{H}surge/incidents/<pk>/tick/", "", theirs={}, page=f"{H}surge/incidents/<pk>/"),
    Case(f"{H}surge/incidents/<pk>/status/", "", theirs=states.statuses(clinical="full"),
         page=f"{H}surge/incidents/<pk>/", prepare=states.real_incident,
         stands=lambda: states.standing()["clinical"]),
    # Polls and reports
    Case(f"{R}polls/new/", "Send"),
    Case(f"{H}polls/<pk>/", "Send", {"q1": 5}, {"comment": "In the basement"}),
    Case(f"{R}polls/<pk>/chase/", "", page=f"{R}polls/<pk>/", prepare=states.silent_hospital),
    Case(f"{R}polls/<pk>/close/", "Close", theirs={}),
    Case(f"{R}reports/situation/mail/", "Send it", theirs={}, page=f"{R}reports/situation/",
         own=True),
]  # fmt: skip
for place, start in ((H, "/hospitals/0042/import/"), (R, "/regions/harbor/import/")):
    sent, previewed = f"{place}import/<key>/", states.upload(start, confirmed=True)
    CASES += [
        Case(f"{place}import/", "Continue", {"kind": "worksheets", "pasted": HISTORY}),
        Case(f"{sent}columns/", "", prepare=states.upload(start)),
        Case(f"{sent}apply/", "Import", page=sent, prepare=previewed),
        Case(f"{sent}discard/", "Discard", page=sent, prepare=previewed),
    ]

NO_FORM = {
    "/setup/<key>/": "There is nobody else yet, and a second sending finds it set up",
    **{
        f"{place}import/{page}": "It only reads, whatever the method"
        for place in (H, R)
        for page in ("<key>/", "<key>/problems/", "template/")
    },
}
NOT_WALKED = {
    "FirstStartForm": NO_FORM["/setup/<key>/"],
    "JoinForm": "It is sent with no login, and its invitation can be used only once",
    "NewAccountForm": "It is only the base of those two",
}
