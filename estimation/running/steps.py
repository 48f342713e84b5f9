"""The jobs of a run. Its results are seen only once `finish` has made it a draft."""

from collections.abc import Iterator, Sequence
from importlib import import_module

import pandas as pd
from django.db.models import Q
from django.utils import timezone

from estimation.inputs import saved_options
from estimation.methods.capture.two_lists import MIN_OVERLAP
from estimation.methods.serialize import to_json
from estimation.models import AreaResult, MethodRecord, Run
from estimation.running import inputs, merges
from estimation.running.areas import NEEDS_DATES, AreaResults, blank_result
from estimation.running.methods import census_records, log_linear_records
from estimation.running.notices import tell_administrators
from estimation.running.stages import clear_results, queue_estimates, queue_linking
from estimation.running.tree import Tree
from jobs.attempts import Attempt
from jobs.messages import Message, Refusal, message
from jobs.models import Job
from jobs.queue import stop
from linkage.freshness import years_with_deaths
from linkage.linking import link_year
from linkage.models import Linkage
from linkage.tallies import tallies_of
from registry.access import audit
from registry.models import Area, Site, Source

MOST_RESTARTS = 3


def running(run_id: int) -> Run:
    return Run.objects.select_related("area", "linkage").get(pk=run_id)


def link(attempt: Attempt, *, run_id: int) -> None:
    """Fix what the run reads. A linkage's tallies never change, whatever is sent or decided."""
    run = running(run_id)
    country = run.area.country
    run.linkage = linkage_for(attempt, run, country)
    tallies = run.linkage and tallies_of(run.linkage)
    tree = Tree(country, run.year, set(tallies.counts["area"]) if tallies else ())
    areas = [area.pk for area in tree.within(run.area)] or [run.area_id]
    stamp = inputs.tables_stamp(run)
    run.version, run.as_of = import_module("shomar").__version__, timezone.now()
    run.sources = inputs.describe_sources(tallies.sources if tallies else [])
    run.inputs = inputs.describe_inputs(run, run.linkage)
    run.options = {
        "target_percent": Site.current().target_percent,
        "min_overlap": MIN_OVERLAP,
        "linkage_draws": tallies.draws if tallies else 0,
        "methods": saved_options(),
    }
    if not run.inputs:
        raise Refusal(
            "There are no death lists of %(year)s and no census tables for %(area)s. "
            "Upload them first.",
            year=run.year,
            area=run.area.name,
        )
    run.warnings = to_json([*(run.linkage.warnings if run.linkage else []), *source_warnings(run)])
    with attempt.finishing():
        clear_results(run)
        run.save()
        queue_estimates(run, areas, stage=attempt.job.stage + 1, tables=stamp)


def linkage_for(attempt: Attempt, run: Run, country: Area) -> Linkage | None:
    try:
        return link_year(attempt, country=country, year=run.year, calendar=run.calendar)
    except Refusal as refusal:
        # A year without lists is no failure: the census methods can still run.
        if run.year in years_with_deaths(country, run.calendar):
            raise
        attempt.log(refusal.message)
        return None


def source_warnings(run: Run) -> Iterator[Message]:
    if not run.sources:
        return
    for source in Source.objects.exclude(pk__in=[each["id"] for each in run.sources]):
        yield message(
            "%(source)s has sent no deaths of %(year)s.", source=source.name, year=run.year
        )
    if not any(source["kind"] == Source.Kind.CIVIL for source in run.sources):
        yield message(
            "No list comes from civil registration, so the run cannot say how many deaths were "
            "registered."
        )


def lacks_dates(run: Run) -> bool:
    return bool(run.linkage and run.linkage.summary.get("undated_sources"))


def capture(attempt: Attempt, *, run_id: int, area_ids: Sequence[int]) -> None:
    run = running(run_id)
    areas = list(Area.objects.defer("boundary").in_bulk(area_ids).values())
    merged: list[MethodRecord] = []
    if run.linkage is None:
        results = [blank_result(run, area) for area in areas]
    elif lacks_dates(run):
        results = [blank_result(run, area, NEEDS_DATES) for area in areas]
    else:
        attempt.progress(0.05, message("Estimating the deaths that every list missed"))
        tallies = tallies_of(run.linkage)
        tree = Tree(
            run.area.country,
            run.year,
            {
                *tallies.counts["area"],
                *area_ids,
                *tallies.differences["area"],
                *tallies.rows["area"],
            },
        )
        found = AreaResults(run, tree, tallies, inputs.sources_of(run))
        attempt.progress(0.7)
        results = [found.of(area) for area in areas]
        if found.capture.estimate:
            merged += merges.merge_records(run, tree, found.capture.estimate, areas)
    with attempt.finishing():
        AreaResult.objects.bulk_create(results, batch_size=200)
        MethodRecord.objects.bulk_create(merged, batch_size=200)


def methods(attempt: Attempt, *, run_id: int, area_ids: Sequence[int]) -> None:
    run = running(run_id)
    counts = tallies_of(run.linkage).counts if run.linkage else None
    paths = dict(Area.objects.within(run.area).values_list("pk", "path"))
    records: list[MethodRecord] = []
    for done, area in enumerate(Area.objects.defer("boundary").in_bulk(area_ids).values()):
        if done % 10 == 0:
            attempt.progress(done / len(area_ids), message("Estimating %(area)s", area=area.name))
        deaths = deaths_within(area, counts, paths)
        if deaths is not None and len(run.sources) >= 3 and not lacks_dates(run):
            records += log_linear_records(run, area, deaths, inputs.sources_of(run))
        records += census_records(run, area, deaths)
    with attempt.finishing():
        MethodRecord.objects.bulk_create(records, batch_size=200)


def deaths_within(
    area: Area, counts: pd.DataFrame | None, paths: dict[int, str]
) -> pd.DataFrame | None:
    if counts is None:
        return None
    own = counts[counts["area"].isin([pk for pk in paths if paths[pk].startswith(area.path)])]
    return own if len(own) else None


def finish(attempt: Attempt, *, run_id: int, tables: str) -> None:
    run = running(run_id)
    with attempt.finishing():
        if tables != inputs.tables_stamp(run):
            start_again(attempt, run)
            return
        run.status, run.finished_at = Run.Status.DRAFT, timezone.now()
        run.save()
        audit(None, "run.finish", run)
        tell_administrators(
            message("The run for %(area)s, %(year)s is ready as a draft.", **naming(run)),
            run.get_absolute_url(),
        )


def start_again(attempt: Attempt, run: Run) -> None:
    """Some areas may have read the old tables and some the new."""
    since_start = run.jobs.filter(kind="run.finish", status=Job.Status.DONE)
    last_stop = run.jobs.filter(Q(status=Job.Status.FAILED) | Q(status=Job.Status.CANCELLED)).last()
    if since_start.filter(pk__gt=last_stop.pk if last_stop else 0).count() >= MOST_RESTARTS:
        raise Refusal("The tables kept changing during the run. Try again when all are loaded.")
    attempt.log(message("A table changed during the run, so the estimates start again."))
    queue_linking(run, stage=attempt.job.stage + 1)


def stopped(job: Job) -> None:
    """One job's end is the whole run's, and nothing of it is kept."""
    status = Run.Status.FAILED if job.status == Job.Status.FAILED else Run.Status.CANCELLED
    under_way = Run.objects.filter(pk=job.arguments["run_id"], status=Run.Status.RUNNING)
    if not under_way.update(status=status, error=job.error):
        return
    run, reason = running(job.arguments["run_id"]), Message.from_json(job.error or {})
    stop(run.jobs, Job.Status.CANCELLED, reason)
    clear_results(run)
    if status == Run.Status.FAILED:
        tell_administrators(
            message(
                "The run for %(area)s, %(year)s failed. %(reason)s", **naming(run), reason=reason
            ),
            run.get_absolute_url(),
        )


def naming(run: Run) -> dict[str, str | int]:
    return {"area": run.area.name, "year": run.year}
