"""Restoring a backup. The database changes in one transaction, or not at all."""

import base64
import json
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

import pandas as pd
from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import BinaryField, Model

from jobs._files import when_free
from jobs.models import Job
from jobs.queue import requeue
from registry.bulk import BATCH_ROWS, insert_frame, refresh_statistics
from shomar.accounts._keys import reseal, trouble_with_keys
from shomar.backups import schema
from shomar.backups._encryption import decrypted
from shomar.backups.manifest import KEY_NAME, Manifest, file_entry, table_entry
from shomar.backups.writing import site_files, write_safety_copy
from shomar.storage import flush_to_disk

# Migrating and serving fill these, so a site that has rows only here is still empty.
AUTOMATIC_TABLES = {
    "django_migrations", "django_content_type", "auth_permission", "django_session", "jobs_pulse"
}  # fmt: skip
DAMAGE = (BadZipFile, EOFError, KeyError, TypeError, ValueError, zlib.error)


def restore(
    source: Path, *, replace: bool, report: Callable[[str], object], passphrase: str = ""
) -> Manifest:
    with decrypted(source, passphrase) as stream:
        manifest = checked_manifest(source, stream)
        with ZipFile(stream) as archive:
            _replace_site(archive, manifest, replace, report, passphrase)
            keys = archive.read(KEY_NAME).split() if KEY_NAME in archive.namelist() else []
    call_command("migrate", verbosity=0)
    reseal(keys)
    if trouble := trouble_with_keys():
        report(trouble)
    for model in apps.get_models():
        refresh_statistics(model)
    requeue(Job.objects.all(), crashed=False)
    return manifest


def _replace_site(
    archive: ZipFile,
    manifest: Manifest,
    replace: bool,
    report: Callable[[str], object],
    passphrase: str,
) -> None:
    migrations = [(app, name) for app, name in manifest.migrations]
    schema.require_known(migrations, "The backup")
    if holds_data():
        if not replace:
            raise CommandError(
                "This site already holds data, and nothing was changed. Restore into an empty "
                "SHOMAR_HOME and database, or add --replace."
            )
        report(f"The site as it was is kept in {write_safety_copy('restore', passphrase)}")
    with (
        # SQLite can change its tables inside a transaction only with the checks off.
        connection.constraint_checks_disabled(),
        files_from(archive, manifest.files),
        transaction.atomic(),
    ):
        models = rebuild_tables(migrations)
        for table, described in manifest.tables.items():
            load_table(archive, models[table], described)
        connection.check_constraints()
    if replace:
        for name in set(site_files()).difference(manifest.files):
            when_free((Path(settings.MEDIA_ROOT) / name).unlink)


def checked_manifest(source: Path, stream: IO[bytes] | None = None) -> Manifest:
    """Read the whole file once, so that damage is found before anything is touched."""
    try:
        with ZipFile(stream or source) as archive:
            manifest = Manifest.read(archive)
            entries = {*map(table_entry, manifest.tables), *map(file_entry, manifest.files)}
            if entries.issubset(archive.namelist()) and archive.testzip() is None:
                return manifest
    except DAMAGE:
        pass
    raise CommandError(f"{source} is damaged, or is no backup of Shomar. Nothing was changed.")


def own_tables() -> set[str]:
    """Those of this site that exist. The database may hold another program's too."""
    applied = schema.applied_migrations()
    schema.require_known(applied, "The database")
    tables = {*schema.models_after(applied), "django_migrations"}
    return tables.intersection(connection.introspection.table_names())


def holds_data() -> bool:
    with connection.cursor() as cursor:
        for table in own_tables() - AUTOMATIC_TABLES:
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


@contextmanager
def files_from(archive: ZipFile, names: list[str]) -> Iterator[None]:
    """The files come before the rows that name them, and go again if those are refused."""
    added = []
    try:
        for name in names:
            path = Path(settings.MEDIA_ROOT) / name
            draft = path.with_name(f"{path.name}.partial")
            added += [draft] if path.exists() else [draft, path]
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.touch(mode=0o600)
            with archive.open(file_entry(name)) as entry, draft.open("wb") as stream:
                shutil.copyfileobj(entry, stream)
            flush_to_disk(draft)
            when_free(draft.replace, path)
        yield
    except BaseException:
        for path in added:
            path.unlink(missing_ok=True)
        raise


def rebuild_tables(migrations: list[schema.Node]) -> dict[str, type[Model]]:
    """Empty tables, as the version that made the backup had them."""
    with connection.schema_editor() as editor:
        for table in own_tables():
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(list(migrations), plan=plan)
    if connection.vendor == "postgresql":
        # Adding a column left its foreign key immediate, and tables are loaded in any order.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    return schema.models_after(migrations)


def load_table(archive: ZipFile, model: type[Model], described: dict[str, Any]) -> None:
    table, loaded = model._meta.db_table, 0
    binary = [each.column for each in model._meta.fields if isinstance(each, BinaryField)]
    with connection.cursor() as cursor:  # a migration may have put rows in
        cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
    with archive.open(table_entry(table)) as entry:
        while lines := list(islice(entry, BATCH_ROWS)):
            rows = json.loads(b"[" + b",".join(lines) + b"]")
            frame = pd.DataFrame(rows, columns=described["columns"], dtype=object)
            for column in binary:
                frame[column] = frame[column].map(base64.b64decode, na_action="ignore")
            insert_frame(model, frame)
            loaded += len(frame)
    if loaded != described["rows"]:
        raise CommandError(f"The backup has lost rows of {table}. Nothing was changed.")
    if described["last_key"]:
        schema.set_last_key(model, described["last_key"])
