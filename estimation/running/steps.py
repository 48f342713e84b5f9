"""The jobs of a run. Its results are seen only once `finish` has made it a draft."""

from collections.abc import Sequence

from django.db.models import Q
from django.utils import timezone

from estimation.models import AreaResult, MethodRecord, Run
from estimation.running import inputs
from estimation.running._computing import capture_results, method_records, settle
from estimation.running.notices import tell_administrators
from estimation.running.stages import clear_results, queue_estimates, queue_linking
from jobs.attempts import Attempt
from jobs.messages import Message, Refusal, message
from jobs.models import Job
from jobs.queue import stop
from linkage.freshness import years_with_deaths
from linkage.linking import link_year
from linkage.models import Linkage
from linkage.tallies import Tallies, tallies_of
from registry.access import audit
from registry.bulk import _frame_of, insert_frame
from registry.models import Area

MOST_RESTARTS = 3


def running(run_id: int) -> Run:
    return Run.objects.select_related("area", "linkage").get(pk=run_id)


def link(attempt: Attempt, *, run_id: int) -> None:
    """Fix what the run reads. A linkage's tallies never change, whatever is sent or decided."""
    run = running(run_id)
    run.linkage = linkage_for(attempt, run, run.area.country)
    stamp = inputs.tables_stamp(run)
    areas = [area.pk for area in settle(run, _tallies(run))]
    run.inputs = inputs.describe_inputs(run, run.linkage)
    if not run.inputs:
        raise Refusal(
            "There are no death lists of %(year)s and no census tables for %(area)s. "
            "Upload them first.",
            year=run.year_label,
            area=run.area.name,
        )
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


def _tallies(run: Run) -> Tallies | None:
    return tallies_of(run.linkage) if run.linkage else None


def _areas(keys: Sequence[int]) -> list[Area]:
    return list(Area.objects.defer("boundary").in_bulk(keys).values())


def capture(attempt: Attempt, *, run_id: int, area_ids: Sequence[int]) -> None:
    run = running(run_id)
    results, merged = capture_results(run, _tallies(run), _areas(area_ids), attempt.progress)
    with attempt.finishing():
        AreaResult.objects.bulk_create(results, batch_size=200)
        MethodRecord.objects.bulk_create(merged, batch_size=200)


def methods(attempt: Attempt, *, run_id: int, area_ids: Sequence[int]) -> None:
    run = running(run_id)
    records = method_records(run, _tallies(run), _areas(area_ids), attempt.progress)
    rows = _frame_of(records)
    with attempt.finishing():
        insert_frame(MethodRecord, rows)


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
    return {"area": run.area.name, "year": run.year_label}
