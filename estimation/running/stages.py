"""The order of a run's jobs: link, then estimate in parallel, then finish."""

from collections.abc import Sequence
from functools import partial
from math import ceil

from estimation.models import AreaResult, MethodRecord, Run
from jobs.queue import enqueue
from linkage._exclusive import exclusive_key
from registry.access import subject_of

AREAS_PER_JOB = 50
# A small country is still shared among workers, but each job reads the tallies anew.
_FEWEST_JOBS, _FEWEST_AREAS = 4, 8


def queue_linking(run: Run, *, stage: int = 0) -> None:
    enqueue(
        "run.link",
        subject=subject_of(run),
        owner=run.started_by,
        stage=stage,
        exclusive=exclusive_key(run.area.country),
        run_id=run.pk,
    )


def queue_estimates(run: Run, areas: Sequence[int], *, stage: int, tables: str) -> None:
    """`tables` is the stamp of the census tables, by which the finish sees whether they changed."""
    queue = partial(enqueue, subject=subject_of(run), owner=run.started_by, run_id=run.pk)
    queue("run.capture", stage=stage, area_ids=list(areas))
    size = min(AREAS_PER_JOB, max(_FEWEST_AREAS, ceil(len(areas) / _FEWEST_JOBS)))
    for start in range(0, len(areas), size):
        queue("run.methods", stage=stage, area_ids=list(areas[start : start + size]))
    queue("run.finish", stage=stage + 1, tables=tables)


def clear_results(run: Run) -> None:
    for model in (AreaResult, MethodRecord):
        model.objects.filter(run=run).delete()
