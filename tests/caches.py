"""What a web process holds between requests."""

from hospital.snapshots import fallback
from regional.board.shared_render import shared_board


def clear_process_caches():
    """Leave the process as a restart would."""
    fallback.cache.clear()
    shared_board.cache_clear()
