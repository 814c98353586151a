"""How much memory this process can still have, and knowing when it has run out."""

import contextlib
import errno
import mmap
import os
import re
import sys
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_REUSED_BYTES = 24_000_000
_SIGNS = re.compile(
    "can't start new thread|failed to map segment|cannot allocate memory|bad_alloc|out of memory|paging file",
    re.IGNORECASE,
)


def can_reserve(size: int) -> bool:
    """Whether the system grants so many more bytes. They are never touched, so the question is cheap."""
    try:
        if sys.platform == "win32":
            mmap.mmap(-1, size).close()
        else:
            mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE).close()
    except (OSError, OverflowError, MemoryError):
        return False
    return True


def obtainable(wanted: int) -> int:
    """As many of the bytes wanted as can be reserved and then filled."""
    size = min([wanted, *_physical_limits()])
    while size > 0 and not can_reserve(size):
        size = size * 9 // 10
    return max(size, 0)


def reuse_freed_memory() -> None:
    """Have glibc keep arrays of a few megabytes for reuse, where it would ask the system for fresh pages each time.

    It does so for blocks up to the size of the largest that it has freed. This one is never touched.
    """
    with contextlib.suppress(MemoryError):
        bytes(_REUSED_BYTES)


def _physical_limits() -> list[int]:
    """Linux and macOS grant more than they have, and kill the process that uses it."""
    limits = []
    if sys.platform != "win32":
        with contextlib.suppress(OSError, ValueError):
            limits.append(os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE)
    with contextlib.suppress(OSError, ValueError):
        free = re.findall(rb"(?:MemAvailable|SwapFree): +(\d+) kB", Path("/proc/meminfo").read_bytes())
        limits += [1024 * sum(map(int, free))] * (len(free) == 2)
        resident = int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
        for name in _CONTAINER_LIMITS:
            with contextlib.suppress(OSError, ValueError):
                limits.append(int(Path(name).read_bytes()) - resident)
    return limits


def ran_out(error: BaseException | None) -> bool:
    """Whether memory is the cause, which a thread that cannot start or a library that cannot load hides."""
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, RuntimeError | ImportError | OSError) and _SIGNS.search(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False
