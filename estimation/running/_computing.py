"""What a run works out from a linkage's tallies. A site's jobs store it, and `assess` does not.

Nothing here, or called from here, makes a query: the registry is read by `registry._holdings`.
"""

from collections.abc import Callable, Iterator, Sequence
from importlib import import_module

import numpy as np
import pandas as pd
from django.utils import timezone

from estimation._tallied.cells import column_keys, with_columns
from estimation._tallied.tree import Tree
from estimation.inputs import saved_options
from estimation.methods._odds_ratios import ASSUMED
from estimation.methods.capture.two_lists import MIN_OVERLAP
from estimation.methods.serialize import to_json
from estimation.models import AreaResult, DependenceRange, MethodRecord, Run
from estimation.running import inputs, merges
from estimation.running._expected import expected
from estimation.running._statistics import add_statistics
from estimation.running._statistics.rows import rows_within
from estimation.running.areas import NEEDS_DATES, AreaResults, blank_result
from estimation.running.methods import census_records, log_linear_records
from jobs.messages import Message, message
from linkage.tallies import Tallies
from linkage.tallies._profiles import SHARED
from registry._holdings import all_sources, is_held
from registry.models import Area, Site, Source

Progress = Callable[[float, Message], None]


def settle(run: Run, tallies: Tallies | None) -> list[Area]:
    """Give the run its version, sources, options and warnings. Returns the areas to estimate."""
    run.version, run.as_of = import_module("shomar").__version__, timezone.now()
    run.sources = inputs.describe_sources(tallies.sources if tallies else [])
    run.options = {
        "target_percent": Site.current().target_percent,
        "deadline_days": Site.current().deadline_days,
        "min_overlap": MIN_OVERLAP,
        "dependence": stated_dependence(),
        "linkage_draws": tallies.draws if tallies else 0,
        "methods": saved_options(),
    }
    run.warnings = to_json([*(run.linkage.warnings if run.linkage else []), *source_warnings(run)])
    return _tree(run, tallies).within(run.area) or [run.area]


def _tree(run: Run, tallies: Tallies | None) -> Tree:
    named = tallies.counts["area"].unique().tolist() if tallies else ()
    return Tree(run.area.country, run.year, named, run.calendar)


def stated_dependence() -> dict[str, float | str]:
    stated = None if is_held() else DependenceRange.objects.values("low", "high", "reason").first()
    return {**(stated or ASSUMED._asdict())}


def source_warnings(run: Run) -> Iterator[Message]:
    if not run.sources:
        return
    heard = {each["id"] for each in run.sources}
    for source in all_sources():
        if source.pk not in heard:
            yield message(
                "%(source)s has sent no deaths of %(year)s.",
                source=source.name,
                year=run.year_label,
            )
    if not any(source["kind"] == Source.Kind.CIVIL for source in run.sources):
        yield message(
            "No list comes from civil registration, so the run cannot say how many deaths were "
            "registered."
        )


def why_no_total(run: Run) -> Message | None:
    if run.linkage and run.linkage.summary.get("undated_sources"):
        return NEEDS_DATES
    if run.linkage and run.linkage.summary.get("unsupported"):
        return Message.from_json(run.linkage.warnings[0])
    return None


def capture_results(
    run: Run, tallies: Tallies | None, areas: Sequence[Area], progress: Progress
) -> tuple[list[AreaResult], list[MethodRecord]]:
    if tallies is None:
        return [blank_result(run, area) for area in areas], []
    if reason := why_no_total(run):
        return [blank_result(run, area, reason) for area in areas], []
    step = message("Estimating the deaths that every list missed")
    progress(0.05, step)
    tallies = expected(tallies)
    named = {
        *tallies.counts["area"],
        *(area.pk for area in areas),
        *tallies.differences["area"],
        *tallies.rows["area"],
    }
    tree = Tree(run.area.country, run.year, named, run.calendar)
    found = AreaResults(run, tree, tallies, inputs.sources_of(run))
    progress(0.7, step)
    results = [found.of(area) for area in areas]
    add_statistics(found, tallies, results)
    estimate = found.capture.estimate
    return results, list(merges.merge_records(run, tree, estimate, areas)) if estimate else []


def method_records(
    run: Run, tallies: Tallies | None, areas: Sequence[Area], progress: Progress
) -> Iterator[MethodRecord]:
    tallies = tallies and expected(tallies)
    counts = with_columns(tallies.counts, tallies) if tallies else None
    rows = rows_within(_tree(run, tallies), counts) if counts is not None else {}
    shared = list(column_keys(tallies, SHARED).values()) if tallies else []
    for done, area in enumerate(areas):
        if done % 10 == 0:
            progress(done / len(areas), message("Estimating %(area)s", area=area.name))
        deaths = deaths_within(area, counts, rows)
        if deaths is not None and len(run.sources) >= 3 and not why_no_total(run):
            yield from log_linear_records(run, area, deaths, inputs.sources_of(run), shared)
        yield from census_records(run, area, deaths)


def deaths_within(
    area: Area, counts: pd.DataFrame | None, rows: dict[int, np.ndarray]
) -> pd.DataFrame | None:
    own = np.sort(rows.get(area.pk, []))
    return counts.take(own) if counts is not None and len(own) else None
