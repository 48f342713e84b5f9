"""Tables of child estimates, which print no more digits than each row's ranges support."""

from dataclasses import replace
from typing import Any

from estimation.methods._digits import _decimals_within
from estimation.methods.life_tables import display
from estimation.methods.outcome import Column, Table
from jobs.messages import Message

Row = dict[str, Any]
# Our rule: an indirect estimate with no range of its own has at most this many decimals.
_WITHOUT_RANGE = 1


def table_of(title: Message, columns: dict[str, Column], rows: list[Row]) -> Table:
    """A row gives the limits of `q5` as `q5_low` and `q5_high`, whether or not they are shown."""
    table = display.table_of(title, columns, rows)
    shown = display._filled(columns, rows)
    own = [{key: _own(row, key, column) for key, column in shown.items()} for row in rows]
    rates = [key for key, column in shown.items() if column.format == "per_1000"]

    def fewest(among: list[dict[str, int | None]]) -> int | None:
        return min((n for each in among for k in rates if (n := each[k]) is not None), default=None)

    decimals = []
    for found in own:
        # A rate without limits is no surer than those beside it.
        beside = next((n for n in (fewest([found]), fewest(own)) if n is not None), _WITHOUT_RANGE)
        rest = dict.fromkeys(rates, min(beside, _WITHOUT_RANGE)) | {"e0": _WITHOUT_RANGE}
        decimals.append([rest.get(key) if n is None else n for key, n in found.items()])
    return replace(table, decimals=decimals)


def _own(row: Row, key: str, column: Column) -> int | None:
    name = key.removesuffix("_low").removesuffix("_high")
    return _decimals_within(row.get(f"{name}_low"), row.get(f"{name}_high"), column.format)
