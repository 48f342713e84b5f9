"""A method's input, read from a file."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from estimation.methods._causes.reading import open_causes
from estimation.methods.capture.from_cells import KEY_LABELS
from estimation.methods.child.brass import AGE_GROUPS as MOTHERS_AGES
from estimation.methods.method import Input, Method
from jobs.messages import Message
from registry.reading import Choices, TableColumn, TableReading, read_table
from registry.reading.flags import require_answers

_ALL_AGES = ("0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+")
_AGE_COLUMNS = {"age", "age_group"}
_TEXT_COLUMNS = {"sex", "residence", "area", "census_date"}


def read_input(
    path: Path | str, method: Method, table: Input, choices: Choices | None = None
) -> tuple[pd.DataFrame, list[Message]]:
    """The frame that `run_method` takes, indexed by the file's rows, and the reader's notices."""
    reading = open_input(path, method, table, choices)
    require_answers(reading.questions)
    return reading.frame, list(reading.notices)


def open_input(
    path: Path | str, method: Method, table: Input, choices: Choices | None = None
) -> TableReading:
    """The same, with any questions left open. The frame is provisional until they are answered."""
    schema = [_column(name, method, table) for name in (*table.columns, *table.optional_columns)]
    is_causes = method.family == "causes"
    reading = open_causes(path, choices) if is_causes else read_table(path, schema, choices)
    frame = reading.frame.rename_axis("row")
    for name in {column.name for column in schema if column.kind == "age_group"} & set(frame):
        frame[name] = _age_labels(frame[name], frame.pop(f"{name}_end"), frame.pop(f"{name}_open"))
    return replace(reading, frame=frame)


def blank_template(table: Input) -> tuple[tuple[str, ...], list[list[str]]]:
    """The headings, and a row for each age group that the table usually has."""
    headings = table.usual_columns or table.columns
    if "ceb" in headings:
        return headings, [[ages] for ages in MOTHERS_AGES]
    return headings, [[ages] for ages in _ALL_AGES] if headings[0] == "age" else []


def _column(name: str, method: Method, table: Input) -> TableColumn:
    required = name in table.columns
    # In capture-recapture a key only names a group, and an age may be in days: 0-27d.
    names_a_group = method.family == "capture_recapture" and name in KEY_LABELS
    if names_a_group or name in _TEXT_COLUMNS:
        return TableColumn(name, "text", required, blanks=True)
    # Blanks are let through: each method knows which of them it can bear.
    return TableColumn(
        name, "age_group" if name in _AGE_COLUMNS else "number", required, blanks=True
    )


def _age_labels(first: pd.Series, last: pd.Series, is_open: pd.Series) -> pd.Series:
    """Ages as the methods read them, however they were written: 15, 15-19, 75+, or blank."""

    def written(ages: pd.Series) -> pd.Series:
        labels = {age: "" if pd.isna(age) else f"{age:g}" for age in ages.unique()}
        return ages.map(labels).astype(str)

    ending = ("-" + written(last)).where(last.notna(), "").mask(is_open, "+")
    return written(first) + ending
