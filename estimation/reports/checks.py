"""How far the capture-recapture total moves under other assumptions."""

from estimation._counts import known
from estimation.methods.capture import wording
from estimation.methods.capture.from_counts import dependence
from estimation.methods.outcome import Cell, Column, Outcome, Table
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import SMALLEST_BASE
from jobs.messages import message

CHECKS = {
    "if_accepted": message("With every undecided pair accepted"),
    "if_rejected": message("With every undecided pair rejected"),
    "pooled": message("With all areas and groups pooled (Chapman)"),
    "chao": wording.CHAO,
}


def sensitivity(shown: DisclosedArea) -> Outcome | None:
    deaths = shown.headline
    if deaths is None or deaths.total is None:
        return None
    rows: list[list[Cell]] = [[message("As reported"), deaths.total]]
    if deaths.direct is not None:
        rows.append([message("From the area's own deaths alone"), deaths.direct])
    rows += [[label, shown.checks.get(name)] for name, label in CHECKS.items()]
    columns = [Column(message("Assumption"), "text"), Column(wording.TOTAL, "count")]
    tables = [Table(message("The total under other assumptions"), columns, rows)]
    seen, missed = known(deaths.seen), known(deaths.missed)
    # An odds ratio multiplies the missed deaths, and their rounding with them.
    if seen is None or missed is None or (shown.is_rounded and missed < SMALLEST_BASE):
        return Outcome({}, tables=tables)
    if_independent = missed / (deaths.dependence or {}).get("value", 1)
    return Outcome({}, tables=tables, charts=[dependence(seen, if_independent)[2]])
