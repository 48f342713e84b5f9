"""Writing a backup while the site runs: the rows as of one moment, then their files."""

import base64
import datetime as dt
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from jobs._files import when_free
from registry.models._sealed import site_keys
from registry.models.uploads import FOLDER
from shomar import __version__
from shomar.backups import schema
from shomar.backups._encryption import encrypting
from shomar.backups._passphrases import given, require_strong
from shomar.backups.manifest import KEY_NAME, Manifest, file_entry, table_entry
from shomar.storage import flush_to_disk

BATCH_ROWS = 2_000
# Whoever held a backup could otherwise act as anyone who was logged in.
LEFT_OUT_TABLES = {"django_session"}
CACHE_FOLDER, UPLOAD_FOLDER = "parsed/", f"{FOLDER}/"


def write_backup(target: Path, passphrase: str = "") -> Manifest:
    """The file appears only once it is whole, and only its owner can read it."""
    if target.exists():
        raise CommandError(f"{target} exists already. Name a new file.")
    if not target.parent.is_dir():
        raise CommandError(f"There is no folder {target.parent}.")
    require_strong(passphrase)
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=target.name, suffix=".partial")
    draft = Path(name)
    try:
        with (
            os.fdopen(handle, "wb") as stream,
            encrypting(stream, passphrase) as sink,
            ZipFile(sink, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
        ):
            manifest = fill(archive)
            if passphrase:
                archive.writestr(KEY_NAME, b"\n".join(site_keys()))
        flush_to_disk(draft)
        when_free(draft.replace, target)
    finally:
        when_free(draft.unlink, missing_ok=True)
    return manifest


def write_safety_copy(occasion: str, passphrase: str = "") -> Path:
    folder = settings.SHOMAR_HOME / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    target = folder / f"before-{occasion}-{timezone.now():%Y%m%d-%H%M%S}.zip"
    if passphrase := passphrase or given():
        target = target.with_suffix(".shomar")
    write_backup(target, passphrase)
    return target


def fill(archive: ZipFile) -> Manifest:
    with snapshot():
        migrations = schema.applied_migrations()
        if not migrations:
            raise CommandError("There is no site to back up. Check SHOMAR_HOME and DATABASE_URL.")
        schema.require_known(migrations, "The database")
        made_at = timezone.now().isoformat(timespec="seconds")
        manifest = Manifest(__version__, made_at, [list(node) for node in migrations])
        models = schema.models_after(migrations)
        for table in sorted(set(models) - LEFT_OUT_TABLES):
            manifest.tables[table] = write_table(archive, models[table])
        uploaded = uploaded_files(models)
    # A file is on the disk before its row is committed, and never changes.
    others = (name for name in site_files() if not name.startswith((CACHE_FOLDER, UPLOAD_FOLDER)))
    manifest.files = list(write_files(archive, sorted({*uploaded, *others})))
    manifest.missing_files = sorted(uploaded.difference(manifest.files))
    if not uploaded_files(models).issuperset(manifest.missing_files):
        raise CommandError("Files were erased while the backup was written. Run it again.")
    manifest.write(archive)
    return manifest


@contextmanager
def snapshot() -> Iterator[None]:
    """A reading transaction that holds up no writer."""
    if connection.vendor != "sqlite":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def portable(value: object) -> str:
    """Text that both databases take for a value that JSON has no type for. Times are in UTC."""
    if isinstance(value, dt.datetime):
        return str(value.astimezone(dt.UTC).replace(tzinfo=None) if value.tzinfo else value)
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, UUID):
        return value.hex
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def write_table(archive: ZipFile, model: type[Model]) -> dict[str, Any]:
    table, quote = model._meta.db_table, connection.ops.quote_name
    columns = [str(field.column) for field in model._meta.local_concrete_fields]
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=portable).encode
    rows = 0
    with (
        archive.open(table_entry(table), "w", force_zip64=True) as entry,
        connection.chunked_cursor() as cursor,
    ):
        cursor.execute(f"SELECT {', '.join(map(quote, columns))} FROM {quote(table)}")
        while batch := cursor.fetchmany(BATCH_ROWS):
            entry.write("".join(f"{encode(row)}\n" for row in batch).encode())
            rows += len(batch)
    return {"columns": columns, "rows": rows, "last_key": schema.last_key(model)}


def uploaded_files(models: dict[str, type[Model]]) -> set[str]:
    uploads = models.get("registry_upload")
    return set(uploads._base_manager.values_list("file", flat=True)) - {""} if uploads else set()


def site_files() -> list[str]:
    root = Path(settings.MEDIA_ROOT)
    return [
        (Path(folder) / name).relative_to(root).as_posix()
        for folder, _, names in os.walk(root, followlinks=True)
        for name in names
    ]


def write_files(archive: ZipFile, names: Iterable[str]) -> Iterator[str]:
    """Yields those that are still there: exports and trials are deleted as they age."""
    for name in names:
        with suppress(FileNotFoundError):
            archive.write(Path(settings.MEDIA_ROOT) / name, file_entry(name))
            yield name
