"""The six roles, and what each may do. Code asks for a permission, never for a role."""

from dataclasses import dataclass
from enum import Enum, auto


class Permission(Enum):
    VIEW_STATUS = auto()  # the board and current statuses
    VIEW_HISTORY = auto()  # past reports, and who made them
    REPORT = auto()
    PLAN_BEDS = auto()  # keep the bed plan, set ratios, open and close units
    DECLARE = auto()  # an internal disaster
    ACTIVATE = auto()  # surge Levels I and II
    ACTIVATE_REGION = auto()  # surge Levels III and IV
    POLL = auto()  # ask hospitals a question
    SUPPLY = auto()  # answer a hospital's request for resources
    MANAGE = auto()  # a place's settings, people and journal
    REGISTER = auto()  # add, move and deactivate facilities, and add sub-regions


@dataclass(frozen=True)
class Role:
    key: str
    label: str
    description: str
    rank: int  # nobody grants a role of a higher rank than their own
    permissions: frozenset[Permission]
    at_facility: bool = False
    at_region: bool = False


_VIEW = frozenset({Permission.VIEW_STATUS})
_REPORT = _VIEW | {Permission.VIEW_HISTORY, Permission.REPORT}
_PLAN = _REPORT | {Permission.PLAN_BEDS}
_SUPERVISE = _PLAN | {Permission.DECLARE, Permission.MANAGE}
_COORDINATE = _SUPERVISE | {Permission.REGISTER, Permission.POLL, Permission.SUPPLY}

VIEWER = Role(
    "viewer",
    "Viewer",
    "Reads the board and current statuses",
    rank=1,
    permissions=_VIEW,
    at_facility=True,
    at_region=True,
)
REPORTER = Role(
    "reporter",
    "Reporter",
    "Enters the hospital’s figures, and is reminded when they are due",
    rank=2,
    permissions=_REPORT,
    at_facility=True,
)
BED_MANAGER = Role(
    "bed_manager",
    "Bed manager",
    "Also keeps the bed plan, sets ratios, and opens and closes units",
    rank=3,
    permissions=_PLAN,
    at_facility=True,
)
SUPERVISOR = Role(
    "supervisor",
    "Supervisor",
    "Also activates surge Levels I and II, declares an internal disaster, and manages people",
    rank=4,
    permissions=_SUPERVISE | {Permission.ACTIVATE},
    at_facility=True,
)
COORDINATOR = Role(
    "coordinator",
    "Coordinator",
    "Manages the region’s hospitals and people, and reports on a hospital’s behalf",
    rank=5,
    permissions=_COORDINATE,
    at_region=True,
)
HEALTH_OFFICER = Role(
    "health_officer",
    "Health officer",
    "Does all that a coordinator does, and activates any surge level",
    rank=6,
    permissions=_COORDINATE | {Permission.ACTIVATE, Permission.ACTIVATE_REGION},
    at_region=True,
)

ROLES = {
    role.key: role
    for role in (VIEWER, REPORTER, BED_MANAGER, SUPERVISOR, COORDINATOR, HEALTH_OFFICER)
}
