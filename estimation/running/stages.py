"""The order of a run's jobs."""

from estimation.models import AreaResult, MethodRecord, Run, Snapshot
from jobs.queue import enqueue
from registry.access import subject_of


def queue_stages(run: Run, *, first_stage: int = 0) -> None:
    """Queue the first job, which queues the estimates and the finish when it has the tallies."""
    enqueue(
        "run.link",
        subject=subject_of(run),
        owner=run.started_by,
        stage=first_stage,
        run_id=run.pk,
    )


def clear_results(run: Run) -> None:
    for model in (AreaResult, MethodRecord, Snapshot):
        model.objects.filter(run=run).delete()
