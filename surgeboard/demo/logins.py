"""The demo's accounts, one for each role. The login page lists them, so no models are imported."""

from typing import NamedTuple

from facilities import roles

PASSWORD = "surgeboard-demo"


class Login(NamedTuple):
    username: str
    role: str
    does: str


LOGINS = (
    Login("coordinator", roles.COORDINATOR.label, "Watches the board and chases late hospitals"),
    Login("nurse", roles.REPORTER.label, "Has a check-in waiting to be entered"),
    Login("supervisor", roles.SUPERVISOR.label, "Has a surge level to activate, or a drill to run"),
    Login("beds", roles.BED_MANAGER.label, "Runs a census round, and plans for a surge"),
    Login("officer", roles.HEALTH_OFFICER.label, "Answers a hospital’s request for Level III"),
    Login("dispatch", roles.VIEWER.label, "Sees which hospitals can take patients now"),
)
USERNAMES = tuple(login.username for login in LOGINS)
