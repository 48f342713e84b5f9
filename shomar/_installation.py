"""Checks of an installation. `check_site` runs them all, and each start the vital ones."""

import os
import shutil
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from smtplib import SMTPException
from typing import NamedTuple

from django.conf import settings
from django.core import mail
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import OperationalError, connection, transaction
from django.db.models import Max
from django.utils import timezone

from estimation.actions._mail import unsent_mail
from jobs._workers import any_is_heard
from registry.models import AuditEntry, Site, Upload
from registry.reading.limits import MAX_FILE_BYTES, MEGABYTE
from shomar.accounts._keys import trouble_with_keys
from shomar.backups import _passphrases, schema
from shomar.health import _is_known_zone, is_migrated

# The largest upload is on the disk twice while it is received.
ROOM_WANTED = 2 * MAX_FILE_BYTES


class Doubt(Exception):
    """Worth an administrator's look, though the site works. A failure is a `CommandError`."""


def folder() -> str:
    home = settings.SHOMAR_HOME
    try:
        with tempfile.TemporaryFile(dir=home) as trial:
            trial.write(b"trial")
            trial.flush()
    except OSError as error:
        raise CommandError(f"Cannot write in SHOMAR_HOME, {home}: {error.strerror}.") from None
    free = shutil.disk_usage(home).free
    found = f"{home}, with {free // MEGABYTE:,} MB free"
    if free < ROOM_WANTED:
        raise Doubt(f"{found}. A large list needs {ROOM_WANTED // MEGABYTE:,} MB.")
    if os.name == "posix" and home.stat().st_mode & 0o007:
        raise Doubt(f"{found}. Other users can open it: run `chmod o= {home}`.")
    return found


def database() -> str:
    connection.ensure_connection()
    version = ".".join(map(str, connection.get_database_version()))
    if connection.vendor == "sqlite":
        return f"SQLite {version}"
    # In a transaction, which a pooler in statement mode refuses.
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('server_encoding')")
        (encoding,) = cursor.fetchone()
    if encoding != "UTF8":
        raise CommandError(
            f"The database that DATABASE_URL names is encoded in {encoding}, and Shomar needs "
            "UTF8. Make one with `createdb --encoding=UTF8 --template=template0`; `backup` and "
            "`restore` move a site to it."
        )
    is_pooled = connection.settings_dict.get("DISABLE_SERVER_SIDE_CURSORS")
    return f"PostgreSQL {version}, UTF8{', through a pooler' if is_pooled else ''}"


def tables() -> str:
    schema.require_known(schema.applied_migrations(), "The database")
    if not is_migrated():
        raise CommandError("They are missing or out of date. Start `serve`, or run `migrate`.")
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            if cursor.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise CommandError("The database's file is damaged. Restore a backup.")
    return "up to date"


def time_zone() -> str:
    # One column alone, since the table may be an earlier version's, or not there yet.
    has_table = Site._meta.db_table in connection.introspection.table_names()
    chosen = Site.objects.values_list("time_zone", flat=True).first() if has_table else None
    name = chosen or Site().time_zone
    if not _is_known_zone(name):
        raise CommandError(
            f"This computer has no data for the site's time zone, {name}. "
            "Run `pip install --upgrade tzdata` in Shomar's environment."
        )
    return name


def clock() -> str:
    now, slack = timezone.now(), timedelta(seconds=settings.JOB_SILENCE_SECONDS / 3)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT clock_timestamp()")
            gap = abs(cursor.fetchone()[0] - now)
        if gap > slack:
            raise Doubt(f"It is {gap.total_seconds():,.0f} seconds from the database's.")
    latest = AuditEntry.objects.aggregate(at=Max("at", default=now))["at"]
    if latest > now + slack:
        raise Doubt(f"It is behind the audit log's last entry, of {latest:%Y-%m-%d %H:%M} UTC.")
    return f"{now:%Y-%m-%d %H:%M} UTC"


def hosts() -> str:
    return ", ".join(settings.PUBLIC_HOSTS) or "this computer only, since SHOMAR_HOSTS is not set"


def broker() -> str:
    if not settings.REDIS_URL:
        return "none, so `serve` runs the jobs"
    from kombu.exceptions import KombuError

    from shomar.celery import app

    try:
        with app.connection_for_write() as redis:
            redis.ensure_connection(max_retries=0)
    except KombuError as error:
        raise CommandError(f"The server that REDIS_URL names does not answer: {error}") from None
    return "answers"


def workers() -> str:
    if not any_is_heard():
        start = "`worker` and `scheduler`" if settings.REDIS_URL else "`serve`"
        raise Doubt(f"None is taking jobs. Start {start}.")
    return "taking jobs"


def libraries() -> str:
    """A workbook is read by a process of its own, which a virus scanner or a policy may stop."""
    from jobs.kinds import discover
    from registry.reading.export import write_xlsx
    from registry.reading.workbooks import read_workbook

    discover()
    with tempfile.TemporaryDirectory() as name:
        write_xlsx(Path(name, "trial.xlsx"), {"trial": (["trial"], [[1]])})
        read_workbook(Path(name, "trial.xlsx"), zipped=True, pad_decimals=False)
    return "loaded, and a workbook was written and read"


def files() -> str:
    names = list(Upload.objects.exclude(file="").values_list("file", flat=True))
    if lost := [name for name in names if not default_storage.exists(name)]:
        raise CommandError(
            f"{len(lost):,} of {len(names):,} uploaded files are not in {settings.MEDIA_ROOT}. "
            "Every process needs the same SHOMAR_HOME."
        )
    return f"all {len(names):,} are there"


def two_step_keys() -> str:
    if trouble := trouble_with_keys():
        raise CommandError(trouble)
    return "all can be read"


def email() -> str:
    if not settings.EMAIL_HOST:
        return "none, since EMAIL_URL is not set"
    try:
        with mail.get_connection():  # it logs in, and sends nothing
            pass
    except (SMTPException, OSError) as error:
        raise CommandError(f"The server that EMAIL_URL names cannot be used: {error}") from None
    if unsent := unsent_mail().count():
        raise Doubt(f"The server answers, but {unsent:,} emails are unsent. See /jobs/mail/.")
    return "the server answers"


def backups() -> str:
    passphrase = _passphrases.given()
    _passphrases.require_strong(passphrase)
    return "encrypted" if passphrase else "encrypted only with `--encrypt`"


class Check(NamedTuple):
    name: str
    run: Callable[[], str]
    needs: str = ""  # it is left out if that one failed


CHECKS = [
    Check("Folder", folder),
    Check("Hosts", hosts),
    Check("Libraries", libraries),
    Check("Database", database),
    Check("Tables", tables, "Database"),
    Check("Time zone", time_zone, "Database"),
    Check("Clock", clock, "Tables"),
    Check("Files", files, "Tables"),
    Check("Two-step keys", two_step_keys, "Tables"),
    Check("Redis", broker),
    Check("Workers", workers, "Tables"),
    Check("Email", email, "Tables"),
    Check("Backups", backups),
]


def require_fit(*, wait_for_database: bool = False) -> None:
    """Refuse to start on what would fail later. A service may start before its database does."""
    is_reached = False
    try:
        connection.ensure_connection()
        is_reached = True
        database()
        time_zone()
    except OperationalError as error:
        if is_reached or not wait_for_database:
            raise unusable_database(error) from None
    if wait_for_database:
        connection.close()  # a worker is about to fork


def unusable_database(error: Exception) -> CommandError:
    setting = "SHOMAR_HOME" if connection.vendor == "sqlite" else "DATABASE_URL"
    cause = str(error).partition("\n")[0]  # the later lines may quote a row
    return CommandError(f"The database cannot be used. Check {setting}. It reported: {cause}")
