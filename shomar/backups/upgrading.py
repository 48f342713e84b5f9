"""Bringing a database up to this version."""

from collections.abc import Callable

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from shomar.accounts._keys import reseal, trouble_with_keys
from shomar.backups import schema
from shomar.backups.writing import write_safety_copy
from shomar.health import is_migrated


def upgrade(report: Callable[[str], object]) -> None:
    """An embedded database has nobody else to back it up, so that is done first."""
    applied = schema.applied_migrations()
    schema.require_known(applied, "The database")
    if not is_migrated():
        if applied and connection.vendor == "sqlite":
            report("Backing the site up before upgrading it ...")
            report(f"The site as it was is kept in {write_safety_copy('upgrade')}")
        call_command("migrate", verbosity=0)
    elif settings.OLD_SECRET_KEY:
        reseal()
    if trouble := trouble_with_keys():
        report(trouble)
