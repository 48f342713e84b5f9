"""Setting up each connection to PostgreSQL.

It is done by a statement, since a pooler such as PgBouncer refuses `options` at connection.
"""

from typing import Any

from jobs._workers import LONGEST_STALL, own_name, session_name

# Compiling a query costs more than it saves here. A vanished process must lose its locks.
DEFAULTS = {"jit": "off", "idle_in_transaction_session_timeout": LONGEST_STALL}


def prepare_session(connection: Any, **signal: Any) -> None:
    if connection.vendor != "postgresql":
        return
    wanted = {"application_name": session_name(own_name())}
    if "options" not in connection.settings_dict["OPTIONS"]:
        wanted |= DEFAULTS
    calls = ", ".join(["set_config(%s, %s, false)"] * len(wanted))
    with connection.wrap_database_errors:
        answer = connection.connection.execute(
            f"SELECT pg_backend_pid(), {calls}", [part for pair in wanted.items() for part in pair]
        )
    if answer.fetchone()[0] != connection.connection.info.backend_pid:
        # A pooler stands between, and may give the next transaction to another session.
        connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = True
