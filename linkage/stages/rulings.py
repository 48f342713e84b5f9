"""Brings the reviewers' decisions to bear on a snapshot, and records what became of them."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from jobs.messages import message
from linkage._snapshot import Snapshot, rows_by_key
from linkage.engine import Contradiction
from linkage.models import Decision
from linkage.models.common import touching
from linkage.periods import window
from linkage.stages.tracing import ELSEWHERE, GONE, trace
from registry.access import audit
from registry.models import Notice

Ends = tuple[int, int]


@dataclass
class Rulings:
    placed: dict[Ends, Decision]  # by the positions of the two records, oldest first
    repeated: list[tuple[Decision, Decision]]  # an older and a newer one that now share a pair
    lapsed: list[Decision]

    def pairs(self, verdict: str) -> list[Ends]:
        return [ends for ends, decision in self.placed.items() if decision.verdict == verdict]


def place_decisions(snapshot: Snapshot) -> Rulings:
    linkage = snapshot.linkage
    decisions = decisions_about(snapshot)
    if not decisions:
        return Rulings({}, [], [])
    keys = {key for each in decisions for key in (each.left_id, each.right_id)}
    beyond = [key for key in keys | with_corrections(keys, snapshot) if key not in snapshot.keys]
    snapshot.add(rows_by_key(beyond))
    positions = trace(keys, snapshot).to_dict()
    first, last = linkage.bounds
    rulings = Rulings({}, [], [])
    for decision in decisions:
        low, high = sorted((positions[decision.left_id], positions[decision.right_id]))
        if low in (GONE, ELSEWHERE) or low == high:
            # Only its own year's linkage sees enough to say that a record is gone.
            if first <= decision.day <= last:
                rulings.lapsed.append(decision)
            continue
        if older := rulings.placed.pop((low, high), None):
            rulings.repeated.append((older, decision))
        rulings.placed[low, high] = decision
    return rulings


def decisions_about(snapshot: Snapshot) -> list[Decision]:
    linkage = snapshot.linkage
    standing = Decision.objects.standing().filter(touching(linkage.country, "left_area"))
    first, last = window(linkage.year, linkage.calendar)
    uploads = snapshot.rows["upload_id"].unique().tolist()
    near = Q(day__range=(first, last)) | Q(left__upload__in=uploads) | Q(right__upload__in=uploads)
    return [
        each
        for each in standing.filter(near).order_by("pk")
        if first <= each.day <= last
        or each.left_id in snapshot.keys
        or each.right_id in snapshot.keys
    ]


def with_corrections(keys: set[int], snapshot: Snapshot) -> set[int]:
    found = set(keys)
    for new, old in sorted(snapshot.corrects.items()):
        if old in found:
            found.add(new)
    return found


def record_fates(rulings: Rulings, clashes: Iterable[Contradiction], snapshot: Snapshot) -> None:
    """Move each decision to its records' successors, and mark those that no longer bind."""
    standing = Decision.objects.standing()
    for older, newer in rulings.repeated:
        standing.filter(pk=older.pk).update(ended_at=timezone.now(), overruled_by=newer)
        audit(None, "decision.overrule", older, by_decision=newer.pk)
    clashing = {frozenset(ends) for each in clashes for ends in (each.different, each.dropped)}
    keys, areas = snapshot.rows["id"].to_numpy(), snapshot.rows["area_id"].to_numpy()
    troubled = []
    for ends, decision in rulings.placed.items():
        left, right = sorted(ends, key=keys.__getitem__)
        move(decision, (int(keys[left]), int(keys[right])), (int(areas[left]), int(areas[right])))
        trouble = Decision.Trouble.CONTRADICTED if frozenset(ends) in clashing else ""
        if mark(decision, trouble) and trouble:
            troubled.append(decision)
    troubled += [each for each in rulings.lapsed if mark(each, Decision.Trouble.LAPSED)]
    news = message("Some of your decisions have lapsed or contradict others. Please look at them.")
    link = f"{reverse('review_decisions')}?show=trouble&year={snapshot.linkage.year}"
    Notice.objects.bulk_create(
        Notice(user_id=user, message=news.to_json(), link=link)
        for user in {each.by_id for each in troubled}
    )


def move(decision: Decision, records: Ends, areas: Ends) -> None:
    before = decision.left_id, decision.right_id
    standing = Decision.objects.standing()
    # A decision made on the successors while the linking ran is weighed at the next one.
    if records == before or standing.filter(left=records[0], right=records[1]).exists():
        return
    Decision.objects.filter(pk=decision.pk).update(
        left=records[0], right=records[1], left_area=areas[0], right_area=areas[1]
    )
    audit(None, "decision.move", decision, before=before, after=records)


def mark(decision: Decision, trouble: str) -> bool:
    if decision.trouble == trouble:
        return False
    Decision.objects.filter(pk=decision.pk).update(trouble=trouble)
    audit(None, f"decision.{trouble or 'resume'}", decision)
    return True
