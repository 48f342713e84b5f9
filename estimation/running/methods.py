"""The methods that take one area at a time: those for census tables, and log-linear models."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd
from django.db import Error as DatabaseTrouble

from estimation.inputs import MethodResult, estimate_area
from estimation.methods.capture.log_linear import MOST_LISTS
from estimation.methods.catalog import find_method, run_method
from estimation.methods.serialize import outcome_to_json, to_json
from estimation.models import MethodRecord, Run
from estimation.reports.counts import FOR_VIEWERS
from estimation.running.ages import of_widest_ages
from estimation.running.inputs import sources_of
from jobs.attempts import explain
from jobs.messages import Refusal, message
from registry.models import Area, Source

logger = logging.getLogger(__name__)

LOG_LINEAR = "log-linear"
CENSUS_METHODS = message("Methods for census tables")


def census_records(run: Run, area: Area, deaths: pd.DataFrame | None) -> list[MethodRecord]:
    """An area that fails says why, and the other areas go on."""
    try:
        results = estimate_area(
            area,
            year=run.year,
            calendar=run.calendar,
            options=run.options["methods"],
            deaths=deaths,
            sources=sources_of(run),
        )
        return [record_of(run, area, result) for result in results]
    except (DatabaseTrouble, MemoryError, OSError):
        raise
    except Exception as error:
        logger.exception("Run %s failed for area %s", run.pk, area.pk)
        words = {"title": to_json(CENSUS_METHODS), "failure": to_json(explain(error))}
        return [MethodRecord(run=run, area=area, slug="census", **words)]


def record_of(run: Run, area: Area, result: MethodResult) -> MethodRecord:
    second = {FOR_VIEWERS: outcome_to_json(result.for_viewers)} if result.for_viewers else {}
    return MethodRecord(
        run=run,
        area=area,
        slug=result.slug,
        variant=result.variant,
        title=to_json(result.title),
        period=result.period,
        options=to_json(result.options),
        inputs=to_json(result.inputs),
        smallest_count=result.smallest_count,
        outcome=result.outcome and outcome_to_json(result.outcome) | second,
        needs=to_json(result.needs),
        failure=to_json(result.failure),
    )


def log_linear_records(
    run: Run, area: Area, deaths: pd.DataFrame, sources: Sequence[Source]
) -> Iterator[MethodRecord]:
    deaths, sources = of_widest_ages(deaths, sources)
    counts = deaths.groupby("pattern")["deaths"].sum()
    counts = counts[counts.index.str.contains("1") & (counts > 0)]
    marks = {
        source.slug if source.slug not in ("count", "pattern") else f"{source.slug} list": marks
        for place, source in enumerate(sources)
        if any(marks := [int(pattern[place]) for pattern in counts.index])
    }
    # Five lists have 1,024 models, which is too many to fit and read for every district.
    too_many = len(marks) >= MOST_LISTS and area != run.area
    if len(marks) < 3 or too_many:
        return
    title = to_json(find_method(LOG_LINEAR).title)
    record = MethodRecord(run=run, area=area, slug=LOG_LINEAR, title=title, period=str(run.year))
    try:
        patterns = pd.DataFrame(marks).assign(count=counts.to_numpy())
        record.outcome = outcome_to_json(run_method(LOG_LINEAR, {"patterns": patterns}, {}))
        record.smallest_count = float(counts.min())
    except Refusal as refusal:
        record.failure = to_json(refusal.message)
    yield record
