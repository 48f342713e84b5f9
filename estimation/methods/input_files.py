"""A method's input, read from a file."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from estimation.methods._causes.reading import open_causes
from estimation.methods.capture.from_cells import KEY_LABELS
from estimation.methods.child.brass import AGE_GROUPS as MOTHERS_AGES
from estimation.methods.method import Input, Method
from jobs.messages import Message, Refusal, message
from registry.reading import Choices, Option, Question, TableColumn, TableReading, read_table
from registry.reading._facets import SEXES, Target, facets_of
from registry.reading._skipped import Skipped
from registry.reading._table_headings import CHILDREN, COUNTS
from registry.reading._unused import LEAVE_IT, read_as
from registry.reading._women import TABLE_FORMS
from registry.reading.flags import _require_matches, require_answers
from registry.reading.table_columns import _no_column_for

_ALL_AGES = ("0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+")
_AGE_COLUMNS = {"age", "age_group"}
_TEXT_COLUMNS = {"area", "census_date", "label", "indicator"}
_SEX_CODES = {"male": "M", "female": "F"}
_MOST_ASKED = 12


def read_input(
    path: Path | str, method: Method, table: Input, choices: Choices | None = None
) -> tuple[pd.DataFrame, list[Message]]:
    """The frame that `run_method` takes, indexed by the file's rows, and the reader's notices."""
    reading = open_input(path, method, table, choices)
    _require_matches([reading.unmatched])
    require_answers(reading.questions)
    return reading.frame, list(reading.notices)


def open_input(
    path: Path | str, method: Method, table: Input, choices: Choices | None = None
) -> TableReading:
    """The same, with any questions left open. The frame is provisional until they are answered."""
    schema = [_column(name, method, table) for name in (*table.columns, *table.optional_columns)]
    is_causes = method.family == "causes"
    reading = open_causes(path, choices) if is_causes else _read(path, schema, choices or {})
    frame = reading.frame.rename_axis("row")
    for name in {column.name for column in schema if column.kind == "age_group"} & set(frame):
        frame[name] = _age_labels(frame[name], frame.pop(f"{name}_end"), frame.pop(f"{name}_open"))
    return replace(reading, frame=frame)


def _read(path: Path | str, schema: list[TableColumn], choices: Choices) -> TableReading:
    """Some methods take a column for each sex, where the reader gives rows."""
    counts = [column for column in schema if column.name not in _SEX_CODES]
    if side_by_side := len(counts) < len(schema):
        schema = [*counts, TableColumn("sex", "sex", required=False)]
        choices = {
            key: f"population:{_SEX_CODES[value]}" if value in tuple(_SEX_CODES) else value
            for key, value in choices.items()
        }
    try:
        reading = read_table(path, schema, choices, wholes=True)
        _require_some_form(reading, schema, choices)
    except Refusal as refusal:
        reading = _asking_for_columns(path, schema, choices, refusal)
    frame = reading.frame
    if TableColumn("sex", "sex", required=False) in schema and "sex" in frame:
        frame["sex"] = frame["sex"].replace({code: sex for sex, code in _SEX_CODES.items()})
        if side_by_side and not reading.questions:
            frame = _a_column_for_each_sex(frame, reading.layout.mapping.values())
    return replace(reading, frame=frame)


def _require_some_form(reading: TableReading, schema: list[TableColumn], choices: Choices) -> None:
    """Where no one column is required, as for children, unread ones may hold what is lacking."""
    mapping = reading.layout.mapping
    found = {Target.of(target).name for target in mapping.values()} - {""}
    names = [column.name for column in schema]
    if "ceb" in names and "women" in names:
        has_form = len(found.intersection(CHILDREN)) > 1 or any(map(found.issuperset, TABLE_FORMS))
        needed = ["age_group", *([] if has_form else TABLE_FORMS[0])]
        is_grouped = (
            "age_group_end" in reading.frame and reading.frame["age_group_end"].notna().any()
        )
        needed += ["women"] if is_grouped and "mean_ceb" not in found else []
        needed += [] if has_form else ["dead"]
    else:
        needed = [] if found else names
    lacking = [name for name in dict.fromkeys(needed) if name not in found]
    has_free = any(not to and f"column.{name}" not in choices for name, to in mapping.items())
    if lacking and (has_free or not found):
        raise _no_column_for(lacking, mapping)


def _asking_for_columns(
    path: Path | str, schema: list[TableColumn], choices: Choices, refusal: Refusal
) -> TableReading:
    """Where a table lacks a column but has others, ask about those; or else refuse."""
    lacking = str(refusal.message.params.get("lacking", ""))
    wanted = lacking.split(", ")
    try:
        lenient = [replace(column, required=False) for column in schema]
        reading = read_table(path, lenient, choices) if lacking else None
    except Refusal:
        reading = None
    mapping = reading.layout.mapping if reading else {}
    # With nothing required, a bare Male or Female passes for a count that is lacking.
    unread = (name for name, to in mapping.items() if Target.of(to).name in ("", *wanted))
    free = [name for name in unread if f"column.{name}" not in choices]
    if not reading or not 0 < len(free) <= _MOST_ASKED:
        raise refusal
    questions: list[Question] = []
    for heading in free:
        facets = facets_of(heading)
        text = message("What does the column “%(heading)s” hold?", heading=heading)
        if not questions:
            text = message("%(fault)s %(question)s", fault=refusal.message, question=text)
        # More columns than are lacking may be those of each sex.
        sexes = [facets.sex] if facets.divides else ["", *SEXES * (len(free) > len(wanted))]
        targets = dict.fromkeys(
            str(Target(name, sex, facets.residence)) if name in COUNTS and name != "women" else name
            for name in wanted
            for sex in sexes
        )
        # A column that looks like a weight must not be dismissed for not being the age.
        doubts = (each for each in reading.questions if each.key == f"column.{heading}")
        targets |= dict.fromkeys(o.value for each in doubts for o in each.options if o.value)
        options = (*(Option(to, read_as(to)) for to in targets), Option("", LEAVE_IT))
        questions.append(Question(f"column.{heading}", text, options))
    return replace(reading, questions=questions)


def _a_column_for_each_sex(frame: pd.DataFrame, targets: Collection[str]) -> pd.DataFrame:
    """`male` and `female` take the first count. A total stays if the file gives one."""
    sexes = {sex: frame[frame["sex"] == sex] for sex in _SEX_CODES if (frame["sex"] == sex).any()}
    count = next((name for name in ("population", "deaths") if name in frame), "")
    if not (sexes and count):
        return frame
    first = next(iter(sexes.values()))
    if not all(
        np.array_equal(rows["age"], first["age"], equal_nan=True) for rows in sexes.values()
    ):
        raise Refusal("Each sex must have the same ages, in the same order.")
    columns = {sex: rows[count].to_numpy() for sex, rows in sexes.items()}
    totals = frame[frame["sex"] == "both"]
    if len(totals) == len(first) and "sex" not in targets:
        given = {"population", "deaths"}.intersection(targets)
        columns |= {name: totals[name].to_numpy() for name in sorted(given, reverse=True)}
    return first[["age", "age_end", "age_open"]].assign(**columns)


def _rows_left_out(reading: TableReading, name: Message | str) -> Iterator[Message]:
    rows = Skipped.of(reading.skipped).listed()
    for reason in dict.fromkeys(each.reason for each in rows):
        numbers = [str(each.row) for each in rows if each.reason == reason]
        yield message(
            "%(name)s: rows left out: %(rows)s. %(why)s",
            name=name,
            rows=", ".join(numbers[:10]) + ("…" if len(numbers) > 10 else ""),
            why=reason,
        )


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
    if name in ("sex", "residence") and not names_a_group:
        return TableColumn(name, "sex" if name == "sex" else "residence", required)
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
