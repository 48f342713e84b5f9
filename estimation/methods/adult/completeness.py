"""The death distribution methods from tables to outcomes, singly or side by side."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from estimation.methods.adult import checks, inputs
from estimation.methods.adult.counts import Counts
from estimation.methods.adult.estimate import Estimate, estimate
from estimation.methods.adult.estimators import TITLES, Settings
from estimation.methods.adult.exhibits import AGES, COMPLETENESS
from estimation.methods.adult.ranges import ALL, TWELVE
from estimation.methods.adult.report import BEST_CENSUS, UNCORRECTED, headline, report, summary
from estimation.methods.adult.standards import deaths_reshaped_above_50
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

TWO_CENSUS_METHODS = ("ggb", "seg", "ggb-seg", "extended-seg")
_METHOD = message("Method")
_RULE_NAMES = {TWELVE: message("Twelve ranges"), ALL: message("All ranges")}
_RESHAPED = message(
    "Deaths above age 50 were spread by a model pattern, which can move the result by 20 points. "
    "Report the figure without that correction too."
)


@dataclass(frozen=True)
class _Case:
    """What was asked: the counts as registered, and as they are to be analysed."""

    registered: Counts
    settings: Settings
    reshaped: bool
    warnings: list[Message]

    @property
    def counts(self) -> Counts:
        if not self.reshaped:
            return self.registered
        return replace(self.registered, deaths=deaths_reshaped_above_50(self.registered))

    def uncorrected(self, slug: str) -> float | None:
        found, _ = _each([slug], self.registered, self.settings)
        return found[slug].completeness if found else None


def run_one_census(
    slug: str,
    *,
    table: pd.DataFrame,
    sex: str,
    years: float,
    census_offset: float,
    open_age: int | None,
    smooth: bool,
    correct_old_ages: bool,
    **settings: Any,
) -> Outcome:
    counts, warnings = inputs.one_census(
        table, sex=sex, years=years, census_offset=census_offset, open_age=open_age, smooth=smooth
    )
    case = _Case(counts, Settings(**settings), correct_old_ages, warnings)
    return _outcome(estimate(slug, case.counts, case.settings), case)


def run_two_censuses(slug: str, **given: Any) -> Outcome:
    case = _two_census_case(**given)
    result = estimate(slug, case.counts, case.settings)
    outcome = _outcome(result, case)
    others, _ = _each([s for s in checks.COMPARABLE if s != slug], case.counts, case.settings)
    outcome.warnings.extend(checks.disagreement(others | {slug: result}))
    return outcome


def run_comparison(**given: Any) -> Outcome:
    """The four two-census methods on the same counts. One's failure does not stop the others."""
    case = _two_census_case(**given)
    results, refusals = _each(TWO_CENSUS_METHODS, case.counts, case.settings)
    if not results:
        raise next(iter(refusals.values()))
    rows = [summary(result) for result in results.values()]
    warnings = [*checks.disagreement(results), *case.warnings]
    for slug, refusal in refusals.items():
        warnings.append(message("%(method)s: %(why)s", method=TITLES[slug], why=refusal.message))
    for result in results.values():
        warnings.extend(checks.result_warnings(result))
    if case.reshaped:
        warnings.append(_RESHAPED)
        for row in rows:
            row["completeness_uncorrected"] = case.uncorrected(row["method"])
    return Outcome(
        {"methods": rows},
        [headline(TITLES[slug], result) for slug, result in results.items()],
        [_comparison_table(rows)],
        [_comparison_chart(rows)],
        list(dict.fromkeys(warnings)),
    )


def _two_census_case(
    *,
    table: pd.DataFrame,
    yearly_deaths: pd.DataFrame | None,
    sex: str,
    years: float | None,
    first_census: str | None,
    second_census: str | None,
    annual_means: bool,
    subnational: bool,
    open_age: int | None,
    smooth: bool,
    correct_old_ages: bool,
    **settings: Any,
) -> _Case:
    dates = [written for written in (first_census, second_census) if written]
    if len(dates) != (2 if years is None else 0):
        raise Refusal(
            "Give either the years between the censuses (years) or both their dates "
            "(first_census and second_census)."
        )
    warnings: list[Message] = []
    if yearly_deaths is not None:
        if not dates or annual_means or "deaths" in table:
            raise Refusal(
                "Deaths by year need the dates of both censuses, and cannot be combined with a "
                "deaths column or with yearly averages in the census table."
            )
        table, yearly_deaths = inputs.of_sex(table, sex), inputs.of_sex(yearly_deaths, sex)
        first, second = map(inputs.census_day, dates)
        table, years, warnings = inputs.with_yearly_deaths(table, yearly_deaths, first, second)
    elif years is None:
        years = inputs.years_between(*dates)
    counts, found = inputs.two_censuses(
        table, sex=sex, years=years, open_age=open_age, smooth=smooth, annual_means=annual_means
    )
    warnings += [*found, *checks.count_warnings(counts, subnational=subnational)]
    return _Case(counts, Settings(**settings), correct_old_ages, warnings)


def _outcome(result: Estimate, case: _Case) -> Outcome:
    outcome = report(result)
    outcome.warnings.extend(case.warnings)
    if case.reshaped:
        outcome.values["completeness_uncorrected"] = uncorrected = case.uncorrected(result.slug)
        outcome.figures.insert(1, Figure(UNCORRECTED, uncorrected, "percent"))
        outcome.warnings.append(_RESHAPED)
    return outcome


def _each(
    slugs: Iterable[str], counts: Counts, settings: Settings
) -> tuple[dict[str, Estimate], dict[str, Refusal]]:
    results, refusals = {}, {}
    for slug in slugs:
        try:
            results[slug] = estimate(slug, counts, settings)
        except Refusal as refusal:
            refusals[slug] = refusal
    return results, refusals


def _comparison_table(rows: list[dict[str, Any]]) -> Table:
    columns = {
        "completeness": Column(COMPLETENESS, "percent"),
        "completeness_uncorrected": Column(UNCORRECTED, "percent"),
        "completeness_best_census": Column(BEST_CENSUS, "percent"),
        "k": Column(message("First census over second"), "percent"),
        "e_open": Column(message("Life expectancy at %(age)s", age=rows[0]["open_age"])),
        "completeness_e_open_minus_1": Column(message("If a year shorter"), "percent"),
        "completeness_e_open_plus_1": Column(message("If a year longer"), "percent"),
    }
    keys = [key for key in columns if key in rows[0]]
    return Table(
        message("The methods side by side"),
        [Column(_METHOD, "text"), Column(AGES, "text"), *(columns[key] for key in keys)],
        [
            [TITLES[row["method"]], _RULE_NAMES.get(row["ages"], row["ages"])]
            + [row[key] for key in keys]
            for row in rows
        ],
    )


def _comparison_chart(rows: list[dict[str, Any]]) -> Chart:
    names: list[Cell] = [TITLES[row["method"]] for row in rows]
    levels = [row["completeness_best_census"] for row in rows]
    return Chart(
        message("The methods side by side"),
        _METHOD,
        COMPLETENESS,
        [Series(BEST_CENSUS, "bars", names, levels)],
        x_format="text",
        y_format="percent",
        y_rule=1.0,
        horizontal=True,
    )
