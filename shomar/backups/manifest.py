"""The layout of a backup.

`manifest.json` lists the rest. `tables/NAME.jsonl` has a JSON array for each row, and `files/`
mirrors the site's folder of that name. An encrypted backup also has `KEY_NAME`, which opens the
two-step keys in its table of users.
"""

import json
from dataclasses import asdict, dataclass, field
from pathlib import PurePosixPath
from typing import Any, Self
from zipfile import ZipFile

from django.core.management import CommandError

FORMAT = 1
NAME = "manifest.json"
KEY_NAME = "sealing_key"


def table_entry(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_entry(name: str) -> str:
    return f"files/{name}"


def is_plain_path(name: str) -> bool:
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts and not set(name) & set("\\:")


@dataclass
class Manifest:
    version: str
    made_at: str
    migrations: list[list[str]]  # app and name
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)  # columns, rows, last_key
    files: list[str] = field(default_factory=list)
    missing_files: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        rows = sum(table["rows"] for table in self.tables.values())
        return f"{rows:,} rows and {len(self.files):,} files"

    def write(self, archive: ZipFile) -> None:
        archive.writestr(NAME, json.dumps({"format": FORMAT, **asdict(self)}, indent=1))

    @classmethod
    def read(cls, archive: ZipFile) -> Self:
        stored = json.loads(archive.read(NAME))
        if stored.pop("format") != FORMAT:
            raise CommandError("A later version of Shomar made this backup. Upgrade first.")
        manifest = cls(**stored)
        if not all(map(is_plain_path, manifest.files)):
            raise ValueError("a file lies outside the site's folder")
        return manifest
