"""What must be true after a load, whatever its speed."""

import asyncio
import time
from collections.abc import Sequence

from benchmarks.clients.boards import Board
from benchmarks.clients.reporters import Reporters
from benchmarks.installations import Installation
from benchmarks.processes import PATIENCE
from benchmarks.results import Result

BOARDS_CHECKED = 20
_BACKLOG = """
    SELECT EXISTS (SELECT 1 FROM facilities_journalentry WHERE position IS NULL)
        OR EXISTS (SELECT 1 FROM regional_pendingrollup)
        OR EXISTS (
            SELECT 1 FROM facilities_journalcursor
            WHERE name IN ('conditions', 'rollups', 'outlook')
                AND position < (SELECT max(position) FROM facilities_journalentry)
        )
"""


async def wait_for_followers(site: Installation) -> float:
    """Return the seconds until the journal's followers have nothing left to do."""
    began = time.monotonic()
    while site.database.query(_BACKLOG)[0][0]:
        if time.monotonic() - began > 2 * PATIENCE:
            raise RuntimeError("The journal's followers have not caught up.")
        await asyncio.sleep(1)
    return time.monotonic() - began


async def check_outcome(reporters: Reporters, boards: Sequence[Board]) -> None:
    """Raise if an acknowledged report is not stored, or an open board does not show it."""
    stored = reporters.check_stored()
    for board in (checked := boards[:BOARDS_CHECKED]):
        await board.check(reporters.ed_volume)
    print(f"  {stored} Boards checked against them: {len(checked)}.")


def failed_requests(load: str, count: int) -> Result:
    return Result(f"{load}: requests that failed", count, "", at_most=0, fails_the_run=True)
