"""What linkage does unasked: following uploads, pruning, and forgetting erased people."""

from datetime import timedelta

from django.core.files.storage import default_storage
from django.db.models import QuerySet, Sum
from django.utils import timezone

from jobs.attempts import Attempt
from jobs.queue import enqueue
from linkage._erasing import forget_days
from linkage._snapshot import in_batches
from linkage.actions.linking import queue_link
from linkage.freshness import STRAY, is_erased, is_outdated, measure_uploads, note_upload
from linkage.models import Case, CaseExport, Death, Linkage, Member, Pair, Span
from linkage.models.common import touching
from registry.bulk import BATCH_ROWS, delete_rows
from registry.models import Area, Upload

EXPORT_LIFE = timedelta(days=1)


def upload_changed(upload: Upload) -> None:
    if upload.kind != Upload.Kind.DEATHS:
        return
    note_upload(upload)
    # The job also measures the list, which for a large one would hold up the next page.
    if upload.summary.get("accepted", 0) > BATCH_ROWS or Linkage.objects.current().exists():
        enqueue("linkage.follow_upload", subject=f"span:{upload.pk}", owner=None, upload=upload.pk)


def follow_upload(attempt: Attempt, upload: int) -> None:
    """Link again each year whose cases the upload may close, or whose records it takes away."""
    measure_uploads([upload])
    is_stored = Upload.objects.get(pk=upload).status == Upload.Status.STORED
    due = []
    for linkage in Linkage.objects.current().select_related("country"):
        spans = Span.objects.filter(upload=upload, calendar=linkage.calendar)
        years = dict(spans.values_list("year").annotate(Sum("rows")))
        rows = years.get(linkage.year, 0) or (len(years) == 1 and years.get(Span.UNDATED, 0))
        awaiting = cases_of(linkage).filter(found=None, lapsed=False)
        # A few mistyped dates should not relink a year in which nobody is waiting for a record.
        if rows < STRAY * sum(years.values()):
            wanted = awaiting.exclude(chased_at=None).exists()
        else:
            wanted = not is_stored or awaiting.exists()
        if rows and wanted and is_outdated(linkage):
            due.append(linkage)
    with attempt.finishing():
        for linkage in due:
            queue_link(linkage.country, linkage.year, linkage.calendar)


def cases_of(linkage: Linkage) -> QuerySet[Case]:
    return Case.objects.filter(touching(linkage.country, "area"), day__range=linkage.bounds)


def prune(attempt: Attempt, linkage: Linkage) -> None:
    delete_rows(Pair.objects.filter(linkage=linkage), guard=attempt.writing)
    if linkage.kept:
        return
    delete_rows(Member.objects.of(linkage), guard=attempt.writing)
    delete_rows(Death.objects.of(linkage), guard=attempt.writing)
    with attempt.finishing():
        linkage.status = Linkage.Status.PRUNED
        linkage.save(update_fields=["status"])


def forget_erased(attempt: Attempt, country: Area) -> None:
    """Drop the search keys of erased records, in every year's linkage, and all work on them."""
    for linkage in Linkage.objects.filter(country=country):
        members = Member.objects.of(linkage).filter(notification__erased=True)
        named = members.exclude(id_key=None, last_name_key=None, first_name_key=None)
        for batch in in_batches(list(named.values_list("pk", flat=True))):
            with attempt.writing():
                Member.objects.filter(pk__in=batch).update(
                    id_key=None, last_name_key=None, first_name_key=None
                )
        if is_erased(linkage):
            with attempt.writing():
                Pair.objects.filter(linkage=linkage, doubtful=True).update(doubtful=False)
    forget_days(attempt, country)
    delete_exports(CaseExport.objects.filter(touching(country, "area")))


def delete_old_exports() -> None:
    delete_exports(CaseExport.objects.filter(created_at__lt=timezone.now() - EXPORT_LIFE))


def delete_exports(exports: QuerySet[CaseExport]) -> None:
    for export in exports.only("pk"):
        default_storage.delete(export.path)
        export.delete()
