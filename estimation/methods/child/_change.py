"""The change in child mortality from one census's estimate to the next."""

from typing import Any

import numpy as np

from estimation.methods.child._tables import table_of
from estimation.methods.outcome import Column, Table
from jobs.messages import Message, message

Row = dict[str, Any]
CAUTION = message(
    "A change between censuses also holds any change in how well dead children were reported. "
    "Its limits allow for chance alone."
)
_CHANGE = message("Change in %(index)s", index=message("5q0"))
_COLUMNS = {
    "q1_earlier": Column(message("%(index)s, earlier", index=message("1q0")), "per_1000"),
    "q1": Column(message("%(index)s, later", index=message("1q0")), "per_1000"),
    "q1_change": Column(message("Change in %(index)s", index=message("1q0")), "percent"),
    "q5_earlier": Column(message("%(index)s, earlier", index=message("5q0")), "per_1000"),
    "q5": Column(message("%(index)s, later", index=message("5q0")), "per_1000"),
    "q5_change": Column(_CHANGE, "percent"),
    "q5_change_low": Column(message("%(series)s: lower limit", series=_CHANGE), "percent"),
    "q5_change_high": Column(message("%(series)s: upper limit", series=_CHANGE), "percent"),
}


def change(earlier: Row, later: Row) -> Row:
    """From two headlines, as fractions: -0.25 is a fall of a quarter."""
    found: Row = {}
    for key in ("q1", "q1_4", "q5"):
        found[f"{key}_earlier"] = earlier.get(key)
        found[f"{key}_change"] = (
            later[key] / earlier[key] - 1 if earlier.get(key) and later[key] else None
        )
    found["q5_change_low"] = found["q5_change_high"] = None
    if found["q5_change"] is not None and earlier["q5_high"] and later["q5_high"]:
        margin = np.exp(
            np.hypot(*(np.log(each["q5_high"] / each["q5"]) for each in (earlier, later)))
        )
        ratio = 1 + found["q5_change"]
        found |= {"q5_change_low": ratio / margin - 1, "q5_change_high": ratio * margin - 1}
    return found


def table(title: Message, heading: Message, rows: list[Row]) -> Table:
    return table_of(title, {"name": Column(heading, "text")} | _COLUMNS, rows)
