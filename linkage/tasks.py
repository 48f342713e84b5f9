from jobs.attempts import Attempt
from jobs.kinds import every_tick, job_kind
from jobs.messages import message
from linkage import _automatic_jobs
from linkage.linking import refresh
from linkage.models import CaseExport, Linkage
from linkage.sheets import write_export
from registry.models import Area

every_tick(_automatic_jobs.delete_old_exports)


@job_kind("linkage.link", message("Linking the lists"))
def link(attempt: Attempt, country: int, year: int, calendar: str) -> None:
    refresh(attempt, Linkage(country_id=country, year=year, calendar=calendar))


@job_kind("linkage.follow_upload", message("Checking the follow-up list"))
def follow_upload(attempt: Attempt, upload: int) -> None:
    _automatic_jobs.follow_upload(attempt, upload)


@job_kind("linkage.prune", message("Removing an old linkage"))
def prune(attempt: Attempt, linkage: int) -> None:
    _automatic_jobs.prune(attempt, Linkage.objects.get(pk=linkage))


@job_kind("linkage.forget", message("Erasing names and IDs"))
def forget(attempt: Attempt, country: int) -> None:
    _automatic_jobs.forget_erased(attempt, Area.objects.get(pk=country))


@job_kind("linkage.export", message("Writing the follow-up list"))
def export_cases(attempt: Attempt, export: int) -> None:
    if wanted := CaseExport.objects.filter(pk=export).first():
        write_export(attempt, wanted)
