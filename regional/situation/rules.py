"""Times of day as a region's clocks showed them."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo


def moments_at(shown: datetime, zone: ZoneInfo) -> list[datetime]:
    """When the clocks showed a time: never if they skipped it, and twice if they went back."""
    either = {shown.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(moment for moment in either if wall_time(moment, zone) == shown)


def wall_time(moment: datetime, zone: ZoneInfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


def other_fold(moment: datetime, zone: ZoneInfo) -> datetime | None:
    """The other moment with the same time on the clock, in the hour that is repeated."""
    same = moments_at(wall_time(moment, zone), zone)
    return next((other for other in same if other != moment), None)


def moment_query(moment: datetime, zone: ZoneInfo) -> dict[str, str]:
    """The query that names a moment."""
    local = moment.astimezone(zone)
    exact = "auto" if local.second or local.microsecond else "minutes"
    at = local.replace(tzinfo=None).isoformat(timespec=exact)
    return {"at": at, "second": "1"} if local.fold else {"at": at}
