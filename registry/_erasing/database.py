"""Rewrites the database's files, in which changed and deleted rows would otherwise linger."""

import time
from typing import Any

from django.db import connection

from jobs.messages import Refusal
from registry.models import SetAsideRow

PATIENCE_SECONDS = 120
# Sessions that could still see rows from before a transaction. Autovacuum has no user.
_OLDER_SESSIONS = """
    SELECT 1 FROM pg_stat_activity
    WHERE pid <> pg_backend_pid() AND usesysid IS NOT NULL AND (
        age(backend_xid) > age(%(since)s::xid)
        OR age(backend_xmin) > age(%(since)s::xid)
            AND coalesce(datname, current_database()) = current_database())
    UNION ALL SELECT 1 FROM pg_replication_slots WHERE age(xmin) > age(%(since)s::xid)
"""


def rewrite_files() -> None:
    if connection.in_atomic_block:
        return  # nothing is committed yet, and neither database can be rewritten in a transaction
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            rewrite_sqlite(cursor)
        else:
            rewrite_postgresql(cursor)


def still_in_use() -> Refusal:
    return Refusal(
        "The names and IDs are gone from the site, but not yet from the database's files, which "
        "something else is still reading, such as a backup. Erase the year again when it has ended."
    )


def rewrite_sqlite(cursor: Any) -> None:
    cursor.execute("VACUUM")
    # Until this, the new pages are only in the write-ahead log, beside the old ones.
    deadline = time.monotonic() + PATIENCE_SECONDS
    while cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
        if time.monotonic() > deadline:
            raise still_in_use()
        time.sleep(0.2)


def rewrite_postgresql(cursor: Any) -> None:
    quote = connection.ops.quote_name
    wait_for_older_sessions(cursor)
    # The planner keeps sample values, and ANALYZE leaves those of an empty table. This drops them.
    cursor.execute(
        f"ALTER TABLE {quote(SetAsideRow._meta.db_table)} "
        "ALTER cells TYPE jsonb, ALTER reason TYPE jsonb, ALTER sheet TYPE text"
    )
    for table in connection.introspection.django_table_names(only_existing=True):
        if not rewrite_table(cursor, quote(table), "FULL, ANALYZE"):
            raise Refusal(
                "The names and IDs are gone from the site, but not from the database's files: "
                "Shomar's database user does not own the table %(table)s.",
                table=table,
            )
    wait_for_older_sessions(cursor)
    if not rewrite_table(cursor, "pg_catalog.pg_statistic", "FULL"):
        raise Refusal(
            "The names and IDs are gone from the site and its tables, but a few may remain in "
            "PostgreSQL's statistics. Have the database's owner run: VACUUM FULL pg_statistic"
        )


def rewrite_table(cursor: Any, table: str, options: str) -> bool:
    """A plain VACUUM leaves the old bytes in place. Without the right, this one only warns."""

    def file_number() -> int:
        cursor.execute("SELECT pg_relation_filenode(%s::regclass)", [table])
        return cursor.fetchone()[0]

    before = file_number()
    cursor.execute(f"VACUUM ({options}) {table}")
    return file_number() != before


def wait_for_older_sessions(cursor: Any) -> None:
    """Even VACUUM FULL copies the old rows that some transaction could still see."""
    cursor.execute("SELECT pg_current_xact_id()::xid::text")
    (since,), deadline = cursor.fetchone(), time.monotonic() + PATIENCE_SECONDS
    while True:
        cursor.execute(_OLDER_SESSIONS, {"since": since})
        if cursor.fetchone() is None:
            return
        if time.monotonic() > deadline:
            raise still_in_use()
        time.sleep(0.2)
