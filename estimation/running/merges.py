"""What was merged to make each stratum, told for each area."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from estimation._labels import DIMENSIONS, UNKNOWN, group_name, listing
from estimation._tallied.tree import Tree
from estimation.methods.capture import COUNTS, StratifiedEstimate, wording
from estimation.methods.outcome import Cell, Column, Outcome, Table
from estimation.methods.serialize import outcome_to_json, to_json
from estimation.models import MethodRecord, Run
from jobs.messages import Message, message
from registry.models import Area

SLUG = "capture-strata"
TITLE = message("Groups that were merged for the estimate")
KINDS = {
    "own": message("From its own deaths"),
    "borrowed": message("From the whole area around it"),
    "none": message("Not estimated"),
}
COLUMNS = [
    Column(message("Area"), "text"),
    *(Column(DIMENSIONS[name], "text") for name in ("age", "residence", "sex")),
    Column(wording.SEEN, "count"),
    Column(message("Both lists"), "count"),
    Column(wording.MISSED),
    Column(message("How estimated"), "text"),
]


def merge_records(
    run: Run, tree: Tree, estimate: StratifiedEstimate, areas: Sequence[Area]
) -> Iterator[MethodRecord]:
    """A stratum is listed under the smallest area that holds all of it."""
    rows: dict[int, list[list[Cell]]] = defaultdict(list)
    wanted = {area.pk for area in areas}
    for stratum in estimate.strata().to_dict("records"):
        if stratum["merged"] or stratum["kind"] != "own":
            holder, members = place_of(stratum, tree)
            if holder in wanted:
                rows[holder].append([members, *describe(stratum, run.calendar)])
    for pk, own in rows.items():
        outcome = Outcome({}, tables=[Table(message("Groups"), COLUMNS, own)])
        yield MethodRecord(
            run=run, area_id=pk, slug=SLUG, title=to_json(TITLE), outcome=outcome_to_json(outcome)
        )


def place_of(stratum: dict[str, Any], tree: Tree) -> tuple[int, Cell]:
    holder = next(iter(tree.areas))
    for level in tree.path[1:]:
        keys = stratum[level]
        if len(keys) == 1 and keys[0]:
            holder = int(keys[0])
    keys = [int(key) for level in tree.path[1:] for key in stratum[level] if key]
    names = [tree.areas[pk].name for pk in keys if not tree.children[pk]]
    return holder, ", ".join(names) or message("Not stated")


def describe(stratum: dict[str, Any], calendar: str) -> list[Cell]:
    residences, sexes = (
        listing([group_name(name, key, calendar) for key in sorted(stratum[name])])
        for name in ("residence", "sex")
    )
    seen = sum(stratum[name] for name in COUNTS)
    counts = [seen, stratum["both"], stratum["missed"]]
    return [age_span(stratum["age_group"]), residences, sexes, *counts, KINDS[stratum["kind"]]]


def age_span(groups: Sequence[str]) -> Message:
    known = [group for group in groups if group != UNKNOWN]
    if not known:
        return message("Not stated")
    ages = [int(age) for group in known for age in group.rstrip("+").split("-")]
    if any(group.endswith("+") for group in known):
        return group_name("age", f"{min(ages)}+", "")
    return group_name("age", f"{min(ages)}-{max(ages)}" if max(ages) else "0", "")
