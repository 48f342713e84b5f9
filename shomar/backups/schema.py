"""The tables as a set of migrations left them, which may be an earlier version's."""

from collections.abc import Iterable

from django.core.management import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

Node = tuple[str, str]


def applied_migrations() -> list[Node]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def require_known(migrations: Iterable[Node], holder: str) -> None:
    known = MigrationLoader(None).disk_migrations
    if unknown := sorted(set(migrations) - set(known)):
        raise CommandError(
            f"{holder} comes from a later version of Shomar: this one lacks the migration "
            f"{'.'.join(unknown[0])}. Upgrade first."
        )


def models_after(migrations: list[Node]) -> dict[str, type[Model]]:
    """By the name of their table."""
    state = MigrationLoader(None).project_state(migrations)
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if not model._meta.proxy}


def last_key(model: type[Model]) -> int | None:
    """The highest key ever given. The audit log names deleted rows, so none may be given again."""
    table, key = model._meta.db_table, model._meta.auto_field
    if key is None:
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            sql = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(sql, [table, key.column])
        return cursor.fetchone()[0]


def set_last_key(model: type[Model], last: int) -> None:
    table, key = model._meta.db_table, model._meta.pk.column
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, key, last])
