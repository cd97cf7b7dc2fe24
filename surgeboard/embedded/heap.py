"""Keeping the resident memory of a process with many threads small."""

import ctypes
import gc
import platform

_M_ARENA_MAX = -8  # from malloc.h


def share_one_heap() -> None:
    """Call before threads start.

    glibc gives each thread a heap, which stays as large as the biggest page that it has built.
    Python runs one thread at a time, so they gain little from that.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def collect_old_garbage() -> None:
    """With the settings' high threshold, long-lived cycles would pile up for half an hour.

    Python still puts off a full collection until the old objects have grown by a quarter.
    """
    gc.set_threshold(gc.get_threshold()[0], 1, 1)
