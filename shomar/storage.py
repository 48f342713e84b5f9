"""Keeping files so that one whose row is committed survives a power cut."""

import os
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from jobs._files import when_free


def flush_to_disk(path: Path) -> None:
    with path.open("ab") as stream:
        os.fsync(stream.fileno())
    if os.name == "posix":  # the file's name is on the disk only once its folder is
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class DurableStorage(FileSystemStorage):
    def _save(self, name: str, content: File) -> str:
        try:
            name = super()._save(name, content)  # type: ignore[misc]
            flush_to_disk(Path(self.path(name)))
        except OSError:
            self.delete(name)  # half a file would only keep a full disk full
            raise
        return name

    def delete(self, name: str) -> None:
        when_free(super().delete, name)
