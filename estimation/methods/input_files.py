"""A method's input, read from a file."""

from pathlib import Path

import pandas as pd

from estimation.methods.capture.from_cells import KEY_LABELS
from estimation.methods.method import Input, Method
from jobs.messages import Message
from registry.reading import Choices, TableColumn, read_table
from registry.reading.flags import require_answers

_AGE_COLUMNS = {"age", "age_group"}
_TEXT_COLUMNS = {"sex", "residence", "area", "census_date"}


def read_input(
    path: Path | str, method: Method, table: Input, choices: Choices | None = None
) -> tuple[pd.DataFrame, list[Message]]:
    """The frame that `run_method` takes, indexed by the file's rows, and the reader's notices."""
    schema = [_column(name, method, table) for name in (*table.columns, *table.optional_columns)]
    reading = read_table(path, schema, choices)
    require_answers(reading.questions)
    frame = reading.frame.rename_axis("row")
    for name in {column.name for column in schema if column.kind == "age_group"} & set(frame):
        frame[name] = _age_labels(frame[name], frame.pop(f"{name}_end"), frame.pop(f"{name}_open"))
    return frame, list(reading.notices)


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
