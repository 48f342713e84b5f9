"""The job that runs an analysis."""

from dataclasses import replace
from typing import Any

from estimation.analysing.files import read_files
from estimation.inputs.cases import Feed, MethodResult, run_variant
from estimation.inputs.feeds import feed_of
from estimation.inputs.saved import saved_options
from estimation.inputs.stored import Stored
from estimation.methods.catalog import find_method, run_method
from estimation.methods.method import Method
from estimation.methods.serialize import to_json
from estimation.models import Analysis
from jobs.attempts import Attempt
from jobs.messages import message
from jobs.models import Job
from registry.models import Site


def analyse(attempt: Attempt, *, analysis_id: int) -> None:
    row = Analysis.objects.filter(pk=analysis_id)
    if (analysis := row.select_related("area").first()) is None:
        return
    method = find_method(analysis.slug)
    attempt.progress(0.1, method.title)
    feed = feed_of(method) if analysis.area else None
    found = _from_stored(analysis, method, feed) if feed else _from_files(analysis, method)
    # A change of options cancels this job first, so a late result never overwrites a newer one.
    with attempt.finishing():
        row.update(**to_json(found))


def stopped(job: Job) -> None:
    Analysis.objects.filter(pk=job.arguments["analysis_id"]).update(failure=job.error)


def _from_stored(analysis: Analysis, method: Method, feed: Feed) -> dict[str, Any]:
    assert analysis.area and analysis.year
    stored = Stored(analysis.area, analysis.year, saved_options(), calendar=Site.current().calendar)
    variants = sorted(feed.variants(stored), key=lambda variant: not variant.in_runs)
    chosen = next((v for v in variants if analysis.variant in ("", v.key)), None)
    key = chosen.key if chosen else analysis.variant
    options = stored.options(method.slug, key) | analysis.options
    if chosen:
        result = run_variant(method, chosen, options)
    else:
        result = MethodResult(method.slug, method.title, needs=feed.needs)
    if variants and not chosen:
        absent = message(
            "The stored data have no “%(variant)s”. Choose from: %(names)s.",
            variant=key,
            names="; ".join(variant.key for variant in variants),
        )
        result = replace(result, needs=absent)
    return {
        "variant": key,
        "variants": [{"key": variant.key, "label": variant.label} for variant in variants],
        "options": options,
        **{name: getattr(result, name) for name in ("inputs", "outcome", "needs", "failure")},
    }


def _from_files(analysis: Analysis, method: Method) -> dict[str, Any]:
    read = read_files(analysis, method)
    if read.questions:
        return {"questions": read.questions}
    outcome = run_method(method.slug, read.inputs, analysis.options)
    outcome.warnings.extend(each for each in read.notices if each not in outcome.warnings)
    return {"inputs": read.sources, "outcome": outcome}
