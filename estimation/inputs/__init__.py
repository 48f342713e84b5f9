"""Runs the catalogue's methods on stored data. A feed for each kind of input prepares them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from estimation.inputs.cases import Feed, MethodResult, Options, run_variant, stopped
from estimation.inputs.feeds import _rests_on_registered_deaths, feed_of, is_in_runs
from estimation.inputs.saved import saved_options
from estimation.inputs.stored import Stored
from estimation.methods.catalog import METHODS
from estimation.methods.method import Method
from registry.models import Area, Source

__all__ = ["MethodResult", "estimate_area", "saved_options"]


def estimate_area(
    area: Area,
    *,
    year: int,
    calendar: str,
    options: Options,
    deaths: pd.DataFrame | None,
    sources: Sequence[Source] = (),
) -> list[MethodResult]:
    """Every method of a run for one area, with the ranking of its parts.

    `options` comes from `saved_options`. `deaths` holds the area's tallies for the year, and
    `sources` those of its patterns; without both, the year's current linkage is read.
    """
    tally = (deaths, sources) if deaths is not None and sources else None
    stored = Stored(area, year, options, tally, calendar)
    results: list[MethodResult] = []
    for method in filter(is_in_runs, METHODS.values()):
        feed = feed_of(method)
        assert feed is not None
        results += _results(method, feed, stored)
    rounded = stored.for_viewers()
    return [_with_viewers_outcome(result, rounded) for result in results]


def _with_viewers_outcome(result: MethodResult, rounded: Stored) -> MethodResult:
    method = METHODS[result.slug]
    if result.outcome and (feed := feed_of(method)) and _rests_on_registered_deaths(method):
        for variant in feed.variants(rounded):
            if variant.key == result.variant:
                second = run_variant(method, variant, rounded.options(method.slug, variant.key))
                return replace(result, for_viewers=second.outcome)
    return result


def _results(method: Method, feed: Feed, stored: Stored) -> Iterator[MethodResult]:
    untried = MethodResult(method.slug, method.title)
    try:
        variants = [variant for variant in feed.variants(stored) if variant.in_runs]
    except Exception as error:
        yield stopped(untried, error)
        return
    needs = [] if variants else [feed.needs]
    for variant in variants:
        result = run_variant(method, variant, stored.options(method.slug, variant.key))
        stored.results[method.slug, variant.key] = result
        if result.needs:
            needs.append(result.needs)
        else:
            yield result
    for need in dict.fromkeys(needs):
        yield replace(untried, needs=need)
