"""A malloc setting that keeps the resident memory of a process with many threads small."""

import ctypes
import platform

_M_ARENA_MAX = -8  # from malloc.h


def limit_malloc_arenas() -> None:
    """Limit glibc to one malloc arena. Call this before threads start.

    glibc gives each thread a heap, which stays as large as the biggest page that it has built.
    Python runs one thread at a time, so they gain little from that.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
