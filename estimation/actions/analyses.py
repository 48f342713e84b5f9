"""Trying one method, on stored data or on the analyst's own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from django.db import transaction

from estimation.analysing import pruning
from estimation.analysing.files import Files, check_files, keep_files
from estimation.inputs.feeds import feed_of, free_options
from estimation.inputs.saved import is_particular
from estimation.methods.catalog import find_method
from estimation.methods.method import Method
from estimation.methods.options import resolve_options
from estimation.models import Analysis
from jobs.messages import Refusal
from jobs.queue import cancel, enqueue
from registry.access import audit, require, subject_of
from registry.models import Area, User
from registry.years import is_year

LONGEST_VARIANT = 100
LONGEST_OPTION = 1000


def start_analysis(
    *,
    by: User,
    slug: str,
    area: Area | None = None,
    year: int | None = None,
    variant: str = "",
    options: Mapping[str, Any] | None = None,
    files: Files | None = None,
) -> Analysis:
    """With an area and year, on stored data and from the saved options; else on what is given."""
    require(by)
    method = find_method(slug)
    analysis = Analysis(slug=slug, owner=by, area=area, year=year, variant=variant)
    _check_data(analysis, method, files or {})
    analysis.options = _parsed(analysis, method, options or {})
    analysis.files = keep_files(analysis, files or {})
    with transaction.atomic():
        analysis.save()
        _queue(by, analysis, "analysis.start")
        pruning.keep_latest(by)
    return analysis


def revise_analysis(
    *,
    by: User,
    analysis: Analysis,
    area: Area | None = None,
    year: int | None = None,
    variant: str | None = None,
    options: Mapping[str, Any] | None = None,
    files: Files | None = None,
    answers: Mapping[str, str] | None = None,
) -> Analysis:
    """Change what is given, keep the rest, and run it again. `answers` settle its `questions`."""
    require(by)
    method, files = find_method(analysis.slug), files or {}
    check_files(method, files, kept=[table.name for table in method.inputs])
    added = keep_files(analysis, files)
    with transaction.atomic():
        # First, so that the job under way can no longer write to the row.
        cancel(subject_of(analysis))
        analysis = _locked(analysis)
        if analysis.area:
            _move(analysis, method, area or analysis.area, year or analysis.year, variant)
        elif area or year or variant:
            raise Refusal("Use either stored data or tables of your own, not both.")
        _check_data(analysis, method, files)
        analysis.options = _parsed(analysis, method, {**analysis.options, **(options or {})})
        _answer(analysis, answers or {})
        _replace_files(analysis, added)
        analysis.outcome = analysis.needs = analysis.failure = None
        analysis.inputs, analysis.questions = [], []
        analysis.save()
        analysis.jobs.delete()
        _queue(by, analysis, "analysis.revise")
    return analysis


@transaction.atomic
def delete_analysis(*, by: User, analysis: Analysis) -> None:
    require(by)
    audit(by, "analysis.delete", analysis)
    pruning.remove(analysis)


def _locked(analysis: Analysis) -> Analysis:
    if found := Analysis.objects.select_for_update().filter(pk=analysis.pk).first():
        return found
    raise Refusal("This analysis has been deleted.")


def _move(
    analysis: Analysis, method: Method, area: Area, year: int | None, variant: str | None
) -> None:
    """A figure typed for one population, such as its life expectancy, stays behind."""
    is_same_data = (area, year) == (analysis.area, analysis.year)
    if variant is None:
        variant = analysis.variant if is_same_data else ""
    if not is_same_data or variant != analysis.variant:
        particular = {option.name for option in method.options if is_particular(option)}
        analysis.options = {k: v for k, v in analysis.options.items() if k not in particular}
    analysis.area, analysis.year, analysis.variant = area, year, variant


def _check_data(analysis: Analysis, method: Method, files: Files) -> None:
    if analysis.area is None and analysis.year is None and not analysis.variant:
        check_files(method, files, kept=[file["input"] for file in analysis.files])
    elif feed_of(method) is None:
        raise Refusal("This method uses no stored data. Give its figures as options.")
    elif any(files.values()):
        raise Refusal("Use either stored data or tables of your own, not both.")
    elif analysis.area is None or analysis.year is None:
        raise Refusal("Stored data need both an area and a year.")
    elif not is_year(analysis.year):
        raise Refusal("Write the year in full, such as 1399 or 2020.")
    _check_text(analysis.variant, LONGEST_VARIANT)


def _check_text(given: object, longest: int) -> None:
    if isinstance(given, str) and (len(given) > longest or "\0" in given):
        raise Refusal("A value is too long, or holds a character that cannot be printed.")


def _parsed(analysis: Analysis, method: Method, given: Mapping[str, Any]) -> dict[str, Any]:
    if analysis.area:
        method = replace(method, options=tuple(free_options(method)))
    parsed = resolve_options(method, given)
    for value in parsed.values():
        _check_text(value, LONGEST_OPTION)
    return {name: parsed[name] for name in given}


def _answer(analysis: Analysis, answers: Mapping[str, str]) -> None:
    offered = {(q["key"], each["value"]) for q in analysis.questions for each in q["options"]}
    if not all(isinstance(v, str) and (key, v) in offered for key, v in answers.items()):
        raise Refusal("That answer was not on offer. Look at the questions again.")
    analysis.answers |= answers


def _replace_files(analysis: Analysis, added: list[dict[str, str]]) -> None:
    inputs = {file["input"] for file in added}
    for file in analysis.files:
        if file["input"] in inputs:
            path = analysis.folder / file["stored"]
            transaction.on_commit(partial(path.unlink, missing_ok=True))
    analysis.files = [file for file in analysis.files if file["input"] not in inputs] + added


def _queue(by: User, analysis: Analysis, action: str) -> None:
    enqueue("analysis.run", subject=subject_of(analysis), owner=by, analysis_id=analysis.pk)
    audit(by, action, analysis, method=analysis.slug, area=analysis.area_id, year=analysis.year)
