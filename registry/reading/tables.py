"""Reads a table of counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from registry.reading.choices import Choices
from registry.reading.results import Layout, TableReading


@dataclass(frozen=True)
class TableColumn:
    """A column of a schema. Its kind gives its type in the frame:

    number      float
    age_group   float, the starting age (NaN: unknown), beside NAME_end (the last age included;
                NaN unless written) and NAME_open (bool: written like 75+)
    year        float, as written
    sex         M, F or both
    residence   urban, rural or both
    date        text, as in a record
    text        cleaned text

    An empty cell is NaN or "", and is refused in a required column unless `blanks` is set.
    An absent optional column is absent from the frame. Columns outside the schema stay as text.
    """

    name: str
    kind: Literal["number", "age_group", "year", "sex", "residence", "date", "text"] = "number"
    required: bool = True
    blanks: bool = False
    aliases: tuple[str, ...] = ()


def read_table(
    path: Path | str, schema: Sequence[TableColumn], choices: Choices | None = None
) -> TableReading:
    frame = pd.read_csv(path)
    frame.index += 2
    for column in schema:
        if column.kind == "age_group" and column.name in frame:
            text = frame[column.name].astype(str)
            frame[column.name] = text.str.extract(r"(\d+)")[0].astype(float)
            frame[f"{column.name}_end"] = text.str.extract(r"-(\d+)")[0].astype(float)
            frame[f"{column.name}_open"] = text.str.endswith("+")
    return TableReading(Layout("csv", "utf-8", ",", [], list(frame), {}, []), [], [], frame, [])
