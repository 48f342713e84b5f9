"""A file of causes, which is a table of counts if a column counts deaths, and else a list."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import Refusal, message
from registry.reading import Choices, ListReading, TableColumn, TableReading, read_list, read_table
from registry.reading._age_at_death import UNKNOWN_AGE, ages
from registry.reading.calendars import column_bounds
from registry.reading.fields import FIELD_TABLE
from registry.reading.list_columns import IDENTIFYING

_CAUSE = TableColumn("cause", "text", blanks=True, aliases=(FIELD_TABLE["cause"].headings, "~code"))
_DEATHS = TableColumn("deaths", aliases=("~n", "~number", "~total", "~freq", "~frequency"))
_SEX = TableColumn("sex", "sex", required=False, blanks=True)
_AGE = TableColumn("age", "age_group", required=False, blanks=True)
# A table of counts may have ages and years, but none of these.
_OF_ONE_PERSON = {"national_id", "first_name", "last_name", "full_name", "birth_date", "death_date"}
_FEWEST_NUMBERED = 5
_ONE_EACH = message(
    "No column is headed “deaths”, so each row was counted as one death, repeated rows too."
)


def open_causes(path: Path | str, choices: Choices | None = None) -> TableReading:
    try:
        listed = read_list(path, choices)
    except Refusal:
        listed = None
    targets = set(listed.layout.mapping.values()) if listed else set()
    if listed and "cause" in targets and targets & _OF_ONE_PERSON:
        return _as_table(listed)
    counted = read_table(path, [_CAUSE, replace(_DEATHS, required=False)], _of_tables(choices))
    if "deaths" in counted.frame:
        return _checked(read_table(path, [_CAUSE, _DEATHS, _SEX, _AGE], choices))
    if listed and "cause" in targets and targets & {"age_unit", *IDENTIFYING} - {"age"}:
        return _as_table(listed)
    bare = read_table(path, [_CAUSE, _SEX, _AGE], choices)
    return replace(bare, notices=[*bare.notices, _ONE_EACH])


def _of_tables(choices: Choices | None) -> Choices:
    """Without the answers about sex and age, which the first look at a file does not read."""
    return {
        key: answer
        for key, answer in (choices or {}).items()
        if not key.startswith("codes") and answer not in ("sex", "age")
    }


def _checked(reading: TableReading) -> TableReading:
    counts = reading.frame["deaths"].to_numpy()
    if len(counts) >= _FEWEST_NUMBERED and (np.diff(counts) == 1).all():
        raise Refusal(
            "The column taken for the deaths only numbers the rows. Remove it if each row is one "
            "death, or head the counts “deaths”."
        )
    if "sex" in reading.frame and {"both"} < set(reading.frame["sex"]) - {""}:
        raise Refusal(
            "Row %(row)s is for both sexes, beside rows for each sex, so its deaths would be "
            "counted twice. Remove such rows.",
            row=reading.frame.index[(reading.frame["sex"] == "both").argmax()],
        )
    return reading


def _as_table(listed: ListReading) -> TableReading:
    records = listed.records
    stated = records.assign(age=pd.to_numeric(records["age"], errors="coerce"))
    years = ages(stated, *column_bounds(records["death_date"]))
    frame = records[["cause", "sex"]].assign(
        age=np.where(years == UNKNOWN_AGE, np.nan, years), age_end=np.nan, age_open=False
    )
    stillborn = (records["stillbirth"] == "yes").to_numpy()
    left_out = [
        (message("Stillbirths left out: %(count)s.", count=stillborn.sum()), stillborn.any()),
        (
            message(
                "Rows left out because they could not be read as a death: %(count)s.",
                count=len(listed.rejected),
            ),
            listed.rejected,
        ),
    ]
    notices = [_ONE_EACH, *(said for said, applies in left_out if applies)]
    frame = frame.set_axis(listed.origins["row"])[~stillborn]
    return TableReading(listed.layout, listed.questions, notices, frame, listed.rejected)
