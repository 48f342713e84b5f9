"""Moving hundreds of thousands of rows between data frames and the database."""

import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import pandas as pd
from django.core.exceptions import EmptyResultSet
from django.db import connection, transaction
from django.db.models import Field, JSONField, Model, QuerySet, TextField

# Small enough that SQLite's other writers wait well under a second.
BATCH_ROWS = 10_000
# A waiting SQLite writer looks ten times a second, and can miss the gap between two batches.
LONGEST_TURN_SECONDS, PAUSE_SECONDS = 1.0, 0.11
_SQLITE_VARIABLES = 999  # the most that every version takes in a statement

Guard = Callable[[], AbstractContextManager[Any]]


def plain_rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    columns = [
        column.astype(object).where(column.notna(), None) if column.hasnans else column
        for _, column in frame.items()
    ]
    return zip(*(column.tolist() for column in columns), strict=True)


def sqlite_rows(model: type[Model], frame: pd.DataFrame) -> np.ndarray:
    """The driver takes None and True by a slow path. It stores NaN as null, and 1 as true."""
    nullable = {field.column for field in model._meta.fields if field.null}
    rows = np.empty(frame.shape, dtype=object)
    for place, (name, column) in enumerate(frame.items()):
        rows[:, place] = (
            column.to_numpy(dtype=object, na_value=math.nan)
            if name in nullable
            else column.to_numpy(dtype=int if column.dtype == bool else None)
        )
    return rows


def _insert_in_sqlite(target: str, rows: np.ndarray) -> None:
    """Many rows to a statement, since each statement opens the table and its indexes anew."""
    width = rows.shape[1]
    at_once = _SQLITE_VARIABLES // width
    whole = len(rows) - len(rows) % at_once
    for count, part in ((at_once, rows[:whole]), (1, rows[whole:])):
        if len(part):
            places = ", ".join([f"({', '.join('?' * width)})"] * count)
            values = part.reshape(-1, count * width).tolist()
            connection.connection.executemany(f"INSERT INTO {target} VALUES {places}", values)


def _frame_of(objects: Iterable[Model]) -> pd.DataFrame:
    """New objects as `insert_frame` takes them. Their JSON is far smaller as text."""

    def cell(row: Model, field: "Field[Any, Any]") -> Any:
        value = getattr(row, field.attname)
        is_json = isinstance(field, JSONField) and value is not None
        return json.dumps(value, separators=(",", ":"), check_circular=False) if is_json else value

    return pd.DataFrame(
        {field.column: cell(row, field) for field in row._meta.fields if not field.primary_key}
        for row in objects
    )


def insert_frame(
    model: type[Model],
    frame: pd.DataFrame,
    *,
    guard: Guard = transaction.atomic,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Insert rows in batches, each in a `guard` transaction such as a job's `writing`.

    Columns are named as in the database. Dates are ISO text, and JSON is text already.
    """
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, frame.columns))})"
    on_sqlite, paused_at = connection.vendor == "sqlite", time.monotonic()
    for start in range(0, len(frame), BATCH_ROWS):
        batch = frame.iloc[start : start + BATCH_ROWS]
        rows: Any = sqlite_rows(model, batch) if on_sqlite else plain_rows(batch)
        with guard(), connection.cursor() as cursor, connection.wrap_database_errors:
            if not on_sqlite:
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
            else:
                _insert_in_sqlite(target, rows)
        if progress:
            progress(min(1, (start + BATCH_ROWS) / len(frame)))
        if on_sqlite and time.monotonic() - paused_at > LONGEST_TURN_SECONDS:
            time.sleep(PAUSE_SECONDS)
            paused_at = time.monotonic()
    if len(frame) > BATCH_ROWS // 2 and not connection.in_atomic_block:
        refresh_statistics(model)


def refresh_statistics(model: type[Model]) -> None:
    """PostgreSQL would plan the next queries for the table as it was before a load."""
    if connection.vendor != "postgresql":
        return
    quote = connection.ops.quote_name
    # Free text is slow to sample, and no large query filters on it.
    fields = [each for each in model._meta.fields if not isinstance(each, TextField | JSONField)]
    columns = ", ".join(quote(str(each.column)) for each in fields)
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {quote(model._meta.db_table)} ({columns})")


def select_frame(rows: QuerySet[Any], *columns: str) -> pd.DataFrame:
    """Read columns in one snapshot, as the driver gives them. Equal texts share their memory."""
    try:
        sql, params = rows.values_list(*columns).query.sql_with_params()
    except EmptyResultSet:
        return pd.DataFrame(columns=list(columns))
    values: list[list[Any]] = [[] for _ in columns]
    shared: list[dict[Any, Any]] = [{} for _ in columns]
    # Behind a pooler a cursor lasts only for a transaction. SQLite's would take the write lock.
    whole = transaction.atomic() if connection.vendor == "postgresql" else nullcontext()
    with whole, connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while batch := cursor.fetchmany(BATCH_ROWS):
            for kept, seen, column in zip(values, shared, zip(*batch, strict=True), strict=True):
                is_text = isinstance(column[0], str)
                kept.extend(map(seen.setdefault, column, column) if is_text else column)
    return pd.DataFrame(dict(zip(columns, values, strict=True)))


def delete_rows(rows: QuerySet[Any], *, guard: Guard = transaction.atomic) -> None:
    """Delete in batches without loading the rows. Nothing may point at them any more."""
    table = connection.ops.quote_name(rows.model._meta.db_table)
    sql, params = rows.order_by().values("pk")[: 5 * BATCH_ROWS].query.sql_with_params()
    while rows.exists():
        with guard(), connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {table} WHERE id IN ({sql})", params)
