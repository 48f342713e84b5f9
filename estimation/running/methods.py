"""The methods that take one area at a time: those for census tables, and log-linear models."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd
from django.db import Error as DatabaseTrouble

from estimation._counts import FOR_VIEWERS
from estimation._tallied.ages import of_widest_ages
from estimation._tallied.cells import two_list_counts, with_groups
from estimation.inputs import MethodResult, estimate_area
from estimation.methods.capture import COUNTS
from estimation.methods.capture._capture_model import strongest_trait
from estimation.methods.capture.log_linear import MOST_LISTS
from estimation.methods.catalog import find_method, run_method
from estimation.methods.serialize import outcome_to_json, to_json
from estimation.models import MethodRecord, Run
from estimation.running.capture import MODELLED
from estimation.running.inputs import sources_of
from jobs.attempts import explain
from jobs.messages import Refusal, message
from registry.models import Area, Source

logger = logging.getLogger(__name__)

LOG_LINEAR = "log-linear"
RESERVED = ("count", "pattern", "stratum")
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
    run: Run,
    area: Area,
    deaths: pd.DataFrame,
    sources: Sequence[Source],
    columns: Sequence[str] = (),
) -> Iterator[MethodRecord]:
    """`columns` are those of `deaths` that may form strata, beside age, sex and residence."""
    deaths, sources = of_widest_ages(deaths, sources)
    deaths = deaths[deaths["pattern"].str.contains("1") & (deaths["deaths"] > 0)]
    if len(sources) < 3 or deaths.empty:
        return
    listed = with_groups(two_list_counts(deaths, sources, columns))
    strata = strongest_trait(listed[[*MODELLED, *columns]], listed[COUNTS].to_numpy())
    counts = deaths.assign(stratum=strata).groupby(["stratum", "pattern"])["deaths"].sum()
    marks = {
        source.slug if source.slug not in RESERVED else f"{source.slug} list": marks
        for place, source in enumerate(sources)
        if any(marks := [int(pattern[place]) for _, pattern in counts.index])
    }
    # Five lists have 1,024 models, which is too many to fit and read for every district.
    too_many = len(marks) >= MOST_LISTS and area != run.area
    if len(marks) < 3 or too_many:
        return
    title = to_json(find_method(LOG_LINEAR).title)
    record = MethodRecord(run=run, area=area, slug=LOG_LINEAR, title=title, period=str(run.year))
    try:
        patterns = pd.DataFrame(marks).assign(count=counts.to_numpy())
        patterns["stratum"] = counts.index.get_level_values("stratum")
        outcome = run_method(LOG_LINEAR, {"patterns": patterns}, {"strata": "stratum"})
        record.outcome = outcome_to_json(outcome)
        pooled = counts.groupby("pattern").sum()
        record.smallest_count = float(pooled.min()) if len(pooled) == 2 ** len(marks) - 1 else 0
    except Refusal as refusal:
        record.failure = to_json(refusal.message)
    yield record
