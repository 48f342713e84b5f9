"""Child mortality of areas, residences or sexes side by side, highest first."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from estimation.methods.cells import numbered, require_columns, text
from estimation.methods.child import _change, single
from estimation.methods.child._tables import table_of
from estimation.methods.child.census import Settings, analyse, has_each_sex, require_headline
from estimation.methods.child.dates import When, decimal_year
from estimation.methods.child.microdata import is_microdata
from estimation.methods.life_tables.names import SEXES
from estimation.methods.life_tables.selection import RESIDENCES, categories
from estimation.methods.outcome import Chart, Column, Outcome, Series
from jobs.messages import Message, Refusal, message
from registry.reading._alphabet import alphabetical
from registry.reading.text import area_key, clean

BREAKDOWNS = {"area": message("Area"), "residence": message("Residence"), "sex": message("Sex")}


def run(
    children: pd.DataFrame,
    census_date: When,
    by: str = "area",
    earlier: pd.DataFrame | None = None,
    **options: Any,
) -> Outcome:
    settings = Settings(**options)
    decimal_year(census_date)  # a bad date is no fault of any one area
    parts, warnings = _parts(numbered(children), by, settings)
    rows: list[dict[str, Any]] = []
    failed: dict[str, Message] = {}
    doubts: dict[Message, list[str]] = defaultdict(list)
    for name, (frame, own_settings) in parts.items():
        try:
            census = analyse(frame, census_date, own_settings)
            require_headline(census, own_settings)
        except Refusal as refusal:
            failed[name] = refusal.message
            continue
        rows.append({"name": name, **single.headline_values(census, own_settings)})
        for warning in census.warnings:
            doubts[warning].append(name)
    failures = [
        message("%(name)s has no estimate. %(why)s", name=_label(name, by), why=why)
        for name, why in failed.items()
    ]
    if not rows:
        raise Refusal(failures[0] if failures else message("The table has nothing to rank."))
    rows.sort(key=lambda row: (-row["q5"], alphabetical(str(row["name"]))))
    for row in rows:
        row["rank"] = 1 + sum(other["q5"] > row["q5"] for other in rows)
    warnings += failures + [
        message("%(names)s: %(what)s", names=", ".join(names), what=doubt)
        if len(names) < len(rows)
        else doubt
        for doubt, names in doubts.items()
    ]
    if earlier is not None:
        before = _headlines(earlier, by, settings)
        rows = [row | _change.change(before.get(_key(row["name"]), {}), row) for row in rows]
        if unmatched := [row["name"] for row in rows if row["q5_change"] is None]:
            warnings.append(
                message(
                    "The earlier census gives no estimate for: %(names)s.",
                    names=", ".join(unmatched),
                )
            )
        warnings.append(_change.CAUTION)
    values = {
        **single.settings_values(settings),
        "by": by,
        "ranking": rows,
        "failed": [{"name": name, "reason": str(why)} for name, why in failed.items()],
    }
    return _outcome(values, settings, warnings)


def _key(name: str) -> str:
    return area_key(clean(name))


def _headlines(frame: pd.DataFrame, by: str, settings: Settings) -> dict[str, dict[str, Any]]:
    """Of the parts that give an estimate."""
    found = {}
    for name, (rows, own) in _parts(numbered(frame), by, settings)[0].items():
        with suppress(Refusal):
            found[_key(name)] = single.headline_values(analyse(rows, None, own), own)
    return found


def _parts(
    frame: pd.DataFrame, by: str, settings: Settings
) -> tuple[dict[str, tuple[pd.DataFrame, Settings]], list[Message]]:
    if by == "sex":
        if not has_each_sex(frame):
            raise Refusal("The table does not give sons and daughters apart.")
        return {sex: (frame, replace(settings, sex=sex)) for sex in ("male", "female")}, []
    require_columns(frame, [by])
    keys = categories(frame, by)
    whole: dict[str, Any] = {by: "both"}
    parts = {
        text(rows[by].iloc[0]) if by == "area" else str(key): (rows, replace(settings, **whole))
        for key, rows in frame.groupby(keys, sort=False)
        if key != "both"
    }
    unplaced = int((keys == "both").sum())
    if unplaced and (by == "area" or is_microdata(frame)):
        note = message("%(n)s rows have no %(column)s and are not ranked.", n=unplaced, column=by)
        return parts, [note]
    return parts, []


def _label(name: str, by: str) -> str | Message:
    return name if by == "area" else (SEXES | RESIDENCES)[name]


def _outcome(values: dict[str, Any], settings: Settings, warnings: list[Message]) -> Outcome:
    by, under_five = values["by"], single.CHILD_INDICES["q5"]
    rows = [row | {"name": _label(row["name"], by)} for row in values["ranking"]]
    columns = {"rank": Column(message("Rank"), "count"), "name": Column(BREAKDOWNS[by], "text")} | {
        key: single.COLUMNS[key] for key in ("q1", "q1_4", "q5", "q5_low", "q5_high", "e0", "date")
    }
    figures = [
        single._figure(
            message("Highest 5q0: %(name)s", name=rows[0]["name"]), rows[0], "q5", settings
        ),
        single._figure(
            message("Lowest 5q0: %(name)s", name=rows[-1]["name"]), rows[-1], "q5", settings
        ),
    ]
    names, q5, low, high = ([row[k] for row in rows] for k in ("name", "q5", "q5_low", "q5_high"))
    bars = Series(under_five, "bars", names, q5, *([low, high] if any(low) else []))
    chart = Chart(
        under_five, BREAKDOWNS[by], single.PER_1000, [bars], "text", "per_1000", horizontal=True
    )
    tables = [table_of(single.describe(settings), columns, rows)]
    if "q5_change" in rows[0]:
        title = message("Change since the earlier census")
        tables.append(_change.table(title, BREAKDOWNS[by], rows))
    return Outcome(values, figures, tables, [chart], warnings)
