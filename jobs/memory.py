"""Memory management that suits work on millions of cells."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_M_ARENA_MAX = -8  # an option of glibc's mallopt, from malloc.h


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python's cycle collector would walk the live cells again and again, to find nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _release_memory() -> None:
    """Hand freed memory back to the system. glibc keeps what has been freed, and adds to it."""
    _call_glibc("malloc_trim", 0)


def _share_one_heap() -> None:
    """By default each thread has a heap of its own, whose free space the others cannot use."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def _call_glibc(name: str, *arguments: int) -> None:
    if function := getattr(ctypes.CDLL(None) if sys.platform == "linux" else None, name, None):
        function(*arguments)
