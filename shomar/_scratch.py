"""Temporary files. They hold records, so they stay in the site's folder and go with their process.

Each process has a folder of its own, and holds a lock for as long as it lives. Whatever way it
ends, the next sweep finds the lock free and removes the folder.
"""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from filelock import FileLock


def root() -> Path:
    return settings.SHOMAR_HOME / "tmp"


def remove(folder: Path) -> None:
    """Do nothing while its process lives."""
    lock = folder.with_suffix(".lock")
    with suppress(OSError):  # such as the lock's timeout
        with FileLock(lock, timeout=0):
            shutil.rmtree(folder, ignore_errors=True)
        lock.unlink()


def sweep() -> None:
    with suppress(FileNotFoundError):
        for folder in filter(Path.is_dir, root().iterdir()):
            if str(folder) != tempfile.tempdir:
                remove(folder)


@contextmanager
def own_folder() -> Iterator[None]:
    """Meanwhile `tempfile` uses it, and so do the libraries that take uploads and write Excel."""
    folder, before = root() / uuid.uuid4().hex, tempfile.tempdir
    root().mkdir(mode=0o700, exist_ok=True)
    sweep()
    try:
        with FileLock(folder.with_suffix(".lock")):  # first, or a sweep could take the folder
            folder.mkdir(mode=0o700)
            tempfile.tempdir = str(folder)
            yield
    finally:
        tempfile.tempdir = before
        remove(folder)
        sweep()
