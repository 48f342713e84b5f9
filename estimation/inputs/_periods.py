"""All the periods between censuses together, each with its completeness by Extended SEG."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from estimation.inputs import intercensal
from estimation.inputs.ages import aligned, as_input, smallest
from estimation.inputs.cases import Case, Feed, Missing, Options, Variant
from estimation.inputs.intercensal import ADULT_SEXES, Interval
from estimation.inputs.stored import Stored, census_source
from estimation.methods._grades import any_grave
from jobs.messages import Message, message


def _with_data(stored: Stored, sex: str) -> Iterator[Interval]:
    for interval in reversed(intercensal.intervals(stored)):
        with suppress(Missing):
            intercensal.populations(stored, interval, sex)
            intercensal.period_deaths(stored, interval, sex)
            yield interval


def _case(stored: Stored, intervals: list[Interval], sex: str, options: Options) -> Case:
    case, tables, fewest = Case({}, {"sex": sex}, []), [], []
    for interval in intervals:
        result = intercensal._result_of(stored, "extended-seg", interval, sex)
        if result.outcome is None:
            why = result.failure or result.needs
            case.warnings.append(message("%(method)s: %(why)s", method=result.title, why=why))
            continue
        deaths = intercensal.period_deaths(stored, interval, sex)
        people = intercensal.populations(stored, interval, sex)
        table = aligned(people | {"deaths": stored.as_shown(deaths.counts)})
        share = result.outcome.values["completeness"]
        span = {"year1": interval.first.year, "year2": interval.second.year, "years": deaths.years}
        tables.append(as_input(table).assign(**span, completeness=share))
        fewest.append(smallest(table["deaths"]) or 0)
        case.sources.extend([*map(census_source, (interval.first, interval.second)), result.title])
        case.warnings.extend(_doubts(stored, interval, sex, share))
    if not tables:
        raise Missing(PERIODS.needs)
    inputs, sources = {"periods": pd.concat(tables, ignore_index=True)}, dict.fromkeys(case.sources)
    return replace(case, inputs=inputs, sources=list(sources), smallest_count=min(fewest))


def _doubts(stored: Stored, interval: Interval, sex: str, share: float) -> Iterator[Message]:
    answer = intercensal._result_of(stored, "adult", interval, sex)
    found = answer.outcome
    if (
        not found
        or any_grave(found.warnings)
        or not found.values["low"] <= share <= found.values["high"]
    ):
        yield message(
            "Do not rely on the row for %(period)s: “%(method)s” does not bear out its "
            "completeness.",
            period=str(interval),
            method=answer.title,
        )


def _variants(stored: Stored) -> Iterator[Variant]:
    for sex in ADULT_SEXES:
        if found := list(_with_data(stored, sex)):
            whole = Interval(found[0].first, found[-1].second)
            yield Variant(str(whole), partial(_case, stored, found, sex), sex)


PERIODS = Feed({"periods"}, _variants, intercensal.TWO_CENSUSES.needs)
