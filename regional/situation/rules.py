"""Converting between moments and a region's wall-clock times, across daylight saving changes."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo


def moments_at(shown: datetime, zone: ZoneInfo) -> list[datetime]:
    """Return the moments with this wall-clock time: none if it was skipped, and two if repeated."""
    either = {shown.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(moment for moment in either if wall_time(moment, zone) == shown)


def wall_time(moment: datetime, zone: ZoneInfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


def other_fold(moment: datetime, zone: ZoneInfo) -> datetime | None:
    """Return the other moment with the same wall-clock time in a repeated hour, if there is one."""
    same = moments_at(wall_time(moment, zone), zone)
    return next((other for other in same if other != moment), None)


def moment_query(moment: datetime, zone: ZoneInfo) -> dict[str, str]:
    """Return the query parameters that name a moment."""
    local = moment.astimezone(zone)
    exact = "auto" if local.second or local.microsecond else "minutes"
    at = local.replace(tzinfo=None).isoformat(timespec=exact)
    return {"at": at, "second": "1"} if local.fold else {"at": at}
