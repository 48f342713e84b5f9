"""A reviewer's word on all the records of a group at once. It is undone as one, too."""

from collections.abc import Sequence
from itertools import combinations

from django.core.exceptions import PermissionDenied
from django.db import transaction

from jobs.messages import Refusal
from linkage._groups import group_of
from linkage.actions.decisions import Verdict, _record_verdicts
from linkage.models import Decision, Pair
from registry.access import audit, require
from registry.models import Notification, Role, User


@transaction.atomic
def decide_group(
    *, by: User, pair: Pair, people: Sequence[Sequence[int]] | None, seen: int = 0
) -> list[Decision]:
    """`people` sorts the records of the pair's group into persons. None says "unsure"."""
    require(by, Role.REVIEWER)
    if not Pair.objects.visible_to(by).filter(pk=pair.pk).exists():
        raise PermissionDenied
    group = group_of(by, pair)
    records = Notification.objects.select_related("area").in_bulk(group.records)
    if people is None:
        waiting = Pair.objects.filter(pk__in=[each.pk for each in group.pairs]).waiting()
        verdicts = [((records[p.left_id], records[p.right_id]), Verdict.UNSURE) for p in waiting]
    else:
        if sorted(key for keys in people for key in keys) != sorted(records):
            raise Refusal(
                "Give each record of the group to one person. The group may have changed: "
                "look at it again."
            )
        person = {records[key]: place for place, keys in enumerate(people) for key in keys}
        verdicts = [
            ((one, other), Verdict.SAME if person[one] == person[other] else Verdict.DIFFERENT)
            for one, other in combinations(person, 2)
            # Two records of other areas are for their own reviewers to judge.
            if by.covers(one.area) or by.covers(other.area)
        ]
    decisions = _record_verdicts(by, verdicts, seen) if verdicts else []
    audit(by, "group.decide", records=sorted(records), decisions=[each.pk for each in decisions])
    return decisions
