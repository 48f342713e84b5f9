from jobs.attempts import Attempt
from jobs.kinds import every_tick, job_kind
from jobs.messages import message
from jobs.models import Job
from jobs.queue import enqueue
from registry import _search_index
from registry.intake import lifecycle, parsing
from registry.models import Upload


@job_kind("read_upload", message("Read a file"), on_stop=lifecycle.fail)
def read_upload(attempt: Attempt, upload: int, parsed: bool = False) -> None:
    lifecycle.read(attempt, Upload.objects.get(pk=upload), parsed=parsed)


@job_kind("store_upload", message("Store an upload"), on_stop=lifecycle.fail)
def store_upload(attempt: Attempt, upload: int) -> None:
    lifecycle.store(attempt, Upload.objects.get(pk=upload))


@job_kind("place_upload", message("Look up the areas of an upload"))
def place_upload(attempt: Attempt, upload: int) -> None:
    lifecycle.place_again(attempt, Upload.objects.get(pk=upload))


@job_kind("clear_upload", message("Clear away an unfinished upload"))
def clear_upload(attempt: Attempt, upload: int) -> None:
    unfinished = Upload.objects.get(pk=upload)
    lifecycle.clear_rows(attempt, unfinished)
    parsing.forget_parsed(unfinished)


@job_kind("index_records", message("Index the records for searching"))
def _index_records(attempt: Attempt) -> None:
    _search_index.write_blocks(attempt.writing, attempt.progress)


@every_tick
def _keep_index() -> None:
    """One rule for new lists, an erasure, an upgrade and an older version's backup."""
    if _search_index.is_due(Job.objects.filter(subject="search")):
        enqueue("index_records", subject="search", owner=None, exclusive=lifecycle.WRITING_ROWS)
