"""Who may see each of the journal's actions in the feed. An unlisted action is shown to nobody."""

from typing import NamedTuple

from facilities.roles import Permission


class ChangeKind(NamedTuple):
    key: str
    label: str
    means: str
    needs: Permission  # to read what was done, and by whom
    # These can change a current status, so whoever sees that is told to read it again.
    on_the_board: tuple[str, ...] = ()
    inside: tuple[str, ...] = ()


KINDS = (
    ChangeKind(
        "status",
        "Statuses",
        "Diversion and other statuses, specialties and internal disasters",
        Permission.VIEW_HISTORY,
        on_the_board=(
            *("status.reported", "specialty.reported", "disaster.declared", "disaster.ended"),
        ),
    ),
    ChangeKind(
        "worksheet",
        "Worksheets",
        "Each one that is reported, corrected or imported",
        Permission.VIEW_HISTORY,
        on_the_board=("worksheet.reported", "worksheet.corrected"),
    ),
    ChangeKind(
        "ed_impact",
        "ED impact",
        "Each score that is reported or corrected",
        Permission.VIEW_HISTORY,
        on_the_board=("ed_impact.reported", "ed_impact.corrected"),
    ),
    ChangeKind(
        "beds",
        "Beds",
        "Counts, holds, units, the bed plan and meetings",
        Permission.VIEW_HISTORY,
        on_the_board=(
            *("census.reported", "holds.reported", "service.added", "service.changed"),
            "service.removed",
            *("unit.added", "unit.changed", "unit.removed", "unit.opened", "unit.closed"),
        ),
        inside=("round.called", "meeting.held", "sheet.edited", "ratios.approved"),
    ),
    ChangeKind(
        "surge",
        "Surge plan",
        "Levels, requests, checklists and delays, but no drills",
        Permission.VIEW_HISTORY,
        on_the_board=("level.changed",),
        inside=(
            *("level.requested", "level.declined", "level.withdrawn"),
            *("resource.requested", "resource.filled", "resource.declined", "resource.withdrawn"),
            *("checklist.ticked", "delay.reported"),
        ),
    ),
    ChangeKind(
        "polls",
        "Polls",
        "Each one that is sent, answered, chased or closed, but no drills",
        Permission.VIEW_HISTORY,
        inside=("poll.asked", "poll.answered", "poll.chased", "poll.closed"),
    ),
    ChangeKind(
        "registry",
        "Hospitals and regions",
        "Each one that is added or changed",
        Permission.MANAGE,
        on_the_board=("facility.added", "facility.changed", "region.added", "region.changed"),
    ),
    ChangeKind(
        "settings",
        "Settings",
        "Thresholds, plans, requests for more beds, agencies, displays and webhooks",
        Permission.MANAGE,
        on_the_board=("specialties.listed", "surge_plan.changed"),
        inside=(
            *("thresholds.changed", "surge_plan.edited"),
            *("accommodation.drafted", "accommodation.decided", "accommodation.discarded"),
            *("agency.added", "agency.marked", "agency.removed"),
            *("address.added", "address.removed", "display.added", "display.revoked"),
            *("webhook.added", "webhook.rotated", "webhook.paused", "webhook.resumed"),
            "webhook.removed",
        ),
    ),
    ChangeKind(
        "people",
        "People",
        "Roles, invitations, accounts, tokens, chosen alerts and acknowledgments",
        Permission.MANAGE,
        inside=(
            *("role.granted", "role.revoked", "token.issued", "token.revoked"),
            *("person.changed", "person.deactivated", "person.reactivated"),
            *("person.promoted", "person.demoted", "person.link_made"),
            *("invitation.sent", "invitation.accepted", "invitation.declined"),
            "invitation.withdrawn",
            *("alerts.chosen", "alert.acknowledged"),
        ),
    ),
    ChangeKind(
        "logins",
        "Logins",
        "Logins, failed logins, logouts, passwords, two-step login and single sign-on",
        Permission.MANAGE,
        inside=(
            *("login.began", "login.ended", "login.failed", "login.blocked", "password.changed"),
            *("two_step.added", "two_step.removed", "two_step.renewed"),
            *("sso.linked", "sso.unlinked"),
        ),
    ),
)

KIND_OF = {action: kind for kind in KINDS for action in (*kind.on_the_board, *kind.inside)}
ON_THE_BOARD = [action for kind in KINDS for action in kind.on_the_board]
