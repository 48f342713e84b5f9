"""A checked table as parts to store, and what they would supersede."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from jobs.messages import message
from registry._holdings import is_held
from registry.bulk import Guard
from registry.intake.findings import EXAMPLES, Findings
from registry.intake.tables.sheet import Sheet
from registry.models import Area, Table, TablePart, Upload
from registry.tables import BOTH, add_counts, add_mothers, add_siblings, coverage, pick

TOTALLED = ("women", "population", "deaths", "births", "net_migrants")
PARTS_PER_BATCH = 100


@dataclass
class PreparedTable:
    findings: Findings
    parts: list[TablePart] = field(default_factory=list)
    finish: Callable[[], None] = lambda: None  # runs in the transaction that shows the upload

    def write(self, upload: Upload, guard: Guard, progress: Callable[[float], None]) -> None:
        for start in range(0, len(self.parts), PARTS_PER_BATCH):
            with guard():
                TablePart.objects.bulk_create(self.parts[start : start + PARTS_PER_BATCH])
            progress(start / len(self.parts))


def split_into_parts(
    sheet: Sheet, table: Table, frame: pd.DataFrame, columns: Sequence[str]
) -> PreparedTable:
    parts: dict[tuple[Any, ...], TablePart] = {}
    for row in frame.to_dict("records"):
        key = row["area_id"], row["period"], row.get("publisher", "")
        if key not in parts:
            parts[key] = TablePart(
                upload=sheet.upload,
                table=table,
                area_id=row["area_id"],
                period=row["period"],
                label=key[2],
                first_day=row["first_day"],
                last_day=row["last_day"],
                covers=0,
                rows=[],
            )
        # An outside figure is superseded by its label alone.
        people = {} if table == Table.OUTSIDE else row
        parts[key].covers |= coverage(people.get("sex", BOTH), people.get("residence", BOTH))
        parts[key].rows.append({name: plain(name, row[name]) for name in columns})
    return with_overview(sheet.findings, list(parts.values()))


def plain(name: str, value: Any) -> Any:
    if pd.isna(value):
        return None
    return int(value) if name == "age" else value


def total_of(part: TablePart) -> float | None:
    """A figure that the sender will know, so that a misread table shows at a glance."""
    if part.table in (Table.OUTSIDE, Table.BOUNDARIES):
        return None
    of_children = part.table == Table.CHILDREN
    adders = (add_mothers, add_siblings) if of_children else (add_counts, add_counts)
    rows = list((pick(part.rows, BOTH, BOTH, *adders) or {}).values())
    name = next((name for name in TOTALLED if rows and name in rows[0]), None)
    return sum(row[name] for row in rows) if name else None


def superseded_uploads(parts: list[TablePart]) -> list[int | None]:
    """For each part, the latest upload that has figures for any of the same people."""
    loaded = TablePart.objects.current().filter(table=parts[0].table).order_by("-pk")
    earlier = defaultdict(list)
    for *key, covers, upload in loaded.values_list("area", "period", "label", "covers", "upload"):
        earlier[tuple(key)].append((covers, upload))

    def overlapped(part: TablePart) -> int | None:
        rivals = earlier[part.area_id, part.period, part.label]
        return next((upload for covers, upload in rivals if covers & part.covers), None)

    return [overlapped(part) for part in parts]


def with_overview(findings: Findings, parts: list[TablePart]) -> PreparedTable:
    """Say what the table covers, and which loaded figures it would supersede."""
    if is_held():  # there is no preview, and nothing was loaded before
        return PreparedTable(findings, parts)
    superseded = superseded_uploads(parts)
    names = dict(Area.objects.values_list("pk", "name"))
    findings.summary["part_count"] = len(parts)
    findings.summary["parts"] = [
        {
            "area": names[part.area_id],
            "table": part.table,
            "first_day": str(part.first_day or ""),
            "last_day": str(part.last_day or ""),
            "period": part.period,
            "label": part.label,
            "rows": len(part.rows),
            "total": total_of(part),
            "supersedes": upload,
        }
        for part, upload in zip(parts[:EXAMPLES], superseded, strict=False)
    ]
    if uploads := sorted(set(filter(None, superseded))):
        findings.notices.append(
            message(
                "For %(count)s of its areas and periods, this table takes the place of what "
                "upload %(uploads)s gave. The figures are not added together.",
                count=sum(map(bool, superseded)),
                uploads=", ".join(map(str, uploads)),
            )
        )
    return PreparedTable(findings, parts)
