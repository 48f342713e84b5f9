"""The largest year that this machine can link."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from jobs.messages import Refusal

# Less than a run, and than `link`, was measured to take (docs/benchmarks.md). More is needed to be
# at ease, but with less they cannot end, so no year that might fit is refused.
BYTES_A_ROW, LINK_BYTES_A_ROW = 1100, 650
GIGABYTE = 10**9
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def installed_memory() -> int:
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its length first, and then the total
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else sys.maxsize
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def memory() -> int:
    limits = [installed_memory()]
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no container, or one whose limit is "max"
            limits.append(int(Path(path).read_text()))
    return min(limits)


def most_rows() -> int:
    return memory() // BYTES_A_ROW


def require_room(rows: int, bytes_a_row: int = BYTES_A_ROW) -> None:
    if rows * bytes_a_row > memory():
        raise Refusal(
            "Linking %(count)s records needs at least %(needed)s GB of memory, and this machine "
            "has %(memory)s GB. Use a machine with more.",
            count=f"{rows:,}",
            needed=f"{rows * bytes_a_row / GIGABYTE:.1f}",
            memory=f"{memory() / GIGABYTE:.1f}",
        )
