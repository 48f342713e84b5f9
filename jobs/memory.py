"""Memory management that suits work on millions of cells."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python's cycle collector would walk the live cells again and again, to find nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
