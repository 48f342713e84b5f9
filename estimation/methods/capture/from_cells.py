"""The method for a table of cells: totals by area, age group, sex and residence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.capture import wording
from estimation.methods.capture.from_counts import dependence, overlap_warnings, total_figures
from estimation.methods.capture.merging import STRATIFIERS
from estimation.methods.capture.strata import COUNTS, SHOWN, StratifiedEstimate
from estimation.methods.capture.tables import refuse_repeats, whole_numbers
from estimation.methods.capture.two_lists import MIN_OVERLAP, chao_bound, chapman_missed
from estimation.methods.cells import row_number, text
from estimation.methods.outcome import Cell, Chart, Column, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

AREA_COLUMNS = ("country", "region", "province", "district", "area")
KEY_LABELS = {
    "country": message("Country"),
    "region": message("Region"),
    "province": message("Province"),
    "district": message("District"),
    "area": message("Area"),
    "age_group": message("Age group"),
    "sex": message("Sex"),
    "residence": message("Residence"),
    "month": message("Month"),
}
SIZES = ["first", "second"]
MOST_CHARTED = 40
_RESULT_NAMES = {
    *("seen", "missed", "estimate", "low", "high", "plausible_low", "plausible_high"),
    *("status", "kind", "merged"),
}
_SUM_LABELS = {"total", "all", "all ages", "both", "both sexes", "جمع", "کل", "مجموع"}
_STRATUM_KINDS = {
    "own": message("From its own deaths"),
    "borrowed": message("From the whole area around it"),
    "none": message("Not estimated"),
}


def capture_strata(
    cells: pd.DataFrame, areas: str | None = None, min_overlap: int = MIN_OVERLAP
) -> Outcome:
    table = _read(cells)
    keys = [name for name in table if name not in COUNTS]
    path = _area_path(keys, areas)
    result = StratifiedEstimate(table, path, min_overlap=min_overlap)
    whole = result.breakdown().iloc[0]
    if not whole["both"]:
        raise Refusal(wording.NO_OVERLAP)
    # A district's name need not be unique, so an area always goes with those above it.
    groupings = {name: path[: path.index(name) + 1] if name in path else [name] for name in keys}
    parts = {name: result.breakdown(by) for name, by in groupings.items()}
    strata = result.strata()
    ranges, dependence_table, dependence_chart = dependence(whole["seen"], whole["missed"])
    values = _summary(whole) | {
        "pooled_estimate": whole["seen"] + float(chapman_missed(*whole[COUNTS])),
        "chao": chao_bound(whole["seen"], whole["seen"] - whole["both"], whole["both"]),
        "dependence": ranges,
        "strata": strata.to_dict("records"),
        "breakdowns": {name: _records(parts[name], by) for name, by in groupings.items()},
    }
    tables = [_parts_table(parts[name], by) for name, by in groupings.items()]
    charts = [_chart(parts[name], name) for name in keys if parts[name]["status"].isin(SHOWN).any()]
    warnings = overlap_warnings(*map(int, whole[COUNTS]), floor=min_overlap)  # type: ignore[misc]
    warnings += _warnings(strata, path, keys)
    tables += [_strata_table(strata), dependence_table]
    return Outcome(values, total_figures(values), tables, [*charts, dependence_chart], warnings)


def _read(cells: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in cells if name not in (*COUNTS, *SIZES)]
    if clashes := [name for name in names if name in _RESULT_NAMES]:
        raise Refusal("Remove or rename the column %(column)s.", column=clashes[0])
    table = cells[names].fillna("").astype(str).map(str.strip)
    if names:
        refuse_repeats(table)
    for name in names:
        if (sums := table[name].str.lower().isin(_SUM_LABELS)).any() and not sums.all():
            raise Refusal(
                "Row %(row)s looks like a total of other rows. Remove it, or its deaths are "
                "counted twice.",
                row=row_number(cells, int(sums.argmax())),
            )
    both = whole_numbers(cells, "both")
    for size in SIZES:
        if size in cells and f"{size}_only" not in cells:
            only = whole_numbers(cells, size) - both
            if (only < 0).any():
                raise Refusal(
                    "Row %(row)s has more deaths in both lists than under %(column)s.",
                    row=row_number(cells, int(only.argmin())),
                    column=size,
                )
        else:
            only = whole_numbers(cells, f"{size}_only")
        table[f"{size}_only"] = only
    return table.assign(both=both)


def _area_path(keys: list[str], areas: str | None) -> list[str]:
    if not areas:
        return [name for name in AREA_COLUMNS if name in keys]
    path = list(dict.fromkeys(name.strip() for name in areas.split(",")))
    for name in path:
        if name not in keys or name in STRATIFIERS:
            raise Refusal("The table has no column of areas named %(column)s.", column=name)
    return path


def _summary(row: Any) -> dict[str, Any]:
    limits = ("low", "high", "plausible_low", "plausible_high")
    values = {key: row[key] for key in ("estimate", *limits, "seen", "missed", "status")}
    for suffix in ("", "_low", "_high"):
        values[f"completeness{suffix}"] = [row[f"{size}_completeness{suffix}"] for size in SIZES]
    return values


def _records(parts: pd.DataFrame, by: Sequence[str]) -> list[dict[str, Any]]:
    return [{name: row[name] for name in by} | _summary(row) for row in parts.to_dict("records")]


def _label(name: str) -> Message:
    return KEY_LABELS.get(name) or message("%(name)s", name=name)


def _parts_table(parts: pd.DataFrame, by: Sequence[str]) -> Table:
    figures = {
        "estimate": Column(wording.TOTAL),
        "low": Column(wording.LOW),
        "high": Column(wording.HIGH),
        "first_completeness": Column(wording.FIRST_COMPLETENESS, "percent"),
        "second_completeness": Column(wording.SECOND_COMPLETENESS, "percent"),
    }
    rows = [
        [
            *(row[name] or message("Not stated") for name in by),
            row["seen"],
            *(row[key] if row["status"] in SHOWN else None for key in figures),
            wording.STATUS_LABELS[row["status"]],
        ]
        for row in parts.to_dict("records")
    ]
    columns = [Column(_label(name), "text") for name in by] + [Column(wording.SEEN, "count")]
    columns += [*figures.values(), Column(message("Status"), "text")]
    return Table(message("Estimated deaths: %(group)s", group=_label(by[-1])), columns, rows)


def _strata_table(strata: pd.DataFrame) -> Table:
    keys = list(strata.columns[: strata.columns.get_loc(COUNTS[0])])
    rows: list[list[Cell]] = [
        [
            *(" + ".join(label or "?" for label in row[name]) for name in keys),
            *(row[name] for name in (*COUNTS, "missed")),
            _STRATUM_KINDS[row["kind"]],
        ]
        for row in strata.to_dict("records")
    ]
    columns = [Column(_label(name), "text") for name in keys]
    columns += [Column(label, "count") for label in wording.COUNT_LABELS]
    columns += [Column(wording.MISSED), Column(message("How estimated"), "text")]
    return Table(message("Strata after merging"), columns, rows)


def _chart(parts: pd.DataFrame, name: str) -> Chart:
    shown = parts[parts["status"].isin(SHOWN)]
    title = message("Completeness: %(group)s", group=_label(name))
    if len(shown) > MOST_CHARTED:
        worst = np.minimum(shown["first_completeness"], shown["second_completeness"])
        shown = shown.loc[worst.nsmallest(MOST_CHARTED).index]
        title = message("%(title)s (the lowest %(count)s)", title=title, count=MOST_CHARTED)
    labels = [label or message("Not stated") for label in shown[name]]
    series = [
        Series(label, "points", labels, *(list(shown[f"{size}_completeness{end}"]) for end in ends))
        for size, label, ends in (
            ("first", wording.FIRST_COMPLETENESS, ("", "_low", "_high")),
            ("second", wording.SECOND_COMPLETENESS, ("", "_low", "_high")),
        )
    ]
    completeness = message("Completeness")
    return Chart(title, _label(name), completeness, series, "text", "percent", horizontal=True)


def _warnings(strata: pd.DataFrame, path: list[str], keys: list[str]) -> list[Message]:
    warnings = [
        message(
            "No death in %(area)s is in both lists, so only its %(deaths)s listed deaths are "
            "counted and the total is too low. Check that both lists were delivered for it.",
            area=" / ".join(", ".join(map(text, row[name])) for name in path),
            deaths=sum(row[name] for name in COUNTS),
        )
        for row in strata[strata["kind"] == "none"].to_dict("records")
    ]
    if (strata["merged"] | (strata["kind"] == "borrowed")).any():
        warnings.append(
            message(
                "Groups with too few deaths in both lists were merged with their neighbours. "
                "The table of strata shows which."
            )
        )
    if others := [name for name in keys if name not in (*path, *STRATIFIERS, "month")]:
        warnings.append(
            message(
                "These columns divide the results but do not form strata: %(columns)s. To form "
                "strata, name a column age_group, sex or residence, or list it under areas.",
                columns=", ".join(others),
            )
        )
    return warnings
