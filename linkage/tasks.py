from jobs.attempts import Attempt
from jobs.kinds import job_kind
from jobs.messages import message
from linkage.linking import refresh
from linkage.models import Death, Linkage, Member, Pair
from registry.bulk import delete_rows


@job_kind("linkage.link", message("Linking the lists"))
def link(attempt: Attempt, country: int, year: int, calendar: str) -> None:
    refresh(attempt, Linkage(country_id=country, year=year, calendar=calendar))


@job_kind("linkage.prune", message("Removing an old linkage"))
def prune(attempt: Attempt, linkage: int) -> None:
    old = Linkage.objects.get(pk=linkage)
    delete_rows(Pair.objects.filter(linkage=old), guard=attempt.writing)
    if old.kept:
        return
    delete_rows(Member.objects.of(old), guard=attempt.writing)
    delete_rows(Death.objects.of(old), guard=attempt.writing)
    with attempt.finishing():
        old.status = Linkage.Status.PRUNED
        old.save(update_fields=["status"])
