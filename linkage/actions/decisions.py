"""A reviewer's word on whether records are about one person.

`seen` is the key of the latest decision that the reviewer was shown. Nobody overrules a colleague
whose decision they have not seen.
"""

import uuid
from collections.abc import Sequence
from datetime import date
from itertools import product

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from jobs.messages import Refusal, message
from linkage.actions.linking import queue_link
from linkage.freshness import note_change
from linkage.models import Death, Decision, Linkage, Member, Pair
from registry.access import audit, require
from registry.models import Area, Notice, Notification, Role, User

Verdict = Decision.Verdict
Records = tuple[Notification, Notification]
MOST_PAIRS = 400


class UnseenDecision(Refusal):
    def __init__(self, decision: Decision) -> None:
        super().__init__(
            message(
                "%(name)s has decided otherwise in the meantime, so nothing was changed. "
                "Look at that decision; choose again if you mean to overrule it.",
                name=decision.by.username,
            )
        )


def may_compare(user: User, left: int, right: int) -> bool:
    """Whether the two records are a pair that touches the user's area, or in deaths that do."""
    ends = {"left": min(left, right), "right": max(left, right)}
    return left != right and (
        Pair.objects.visible_to(user).filter(**ends).exists()
        or Decision.objects.visible_to(user).filter(**ends).exists()
        or all(Death.objects.visible_to(user).holding(key).exists() for key in (left, right))
    )


@transaction.atomic
def decide(
    *,
    by: User,
    left: Notification,
    right: Notification,
    verdict: str,
    seen: int = 0,
    blind: bool = False,
) -> Decision:
    require(by, Role.REVIEWER)
    if verdict not in Verdict.values:
        raise Refusal("Choose same person, different people or unsure.")
    if not may_compare(by, left.pk, right.pk):
        raise PermissionDenied
    accepted = None
    if blind:
        sampled = Pair.objects.visible_to(by).filter(lot__isnull=False)
        pair = sampled.filter(left=min(left.pk, right.pk), right=max(left.pk, right.pk)).first()
        if pair is None:
            raise Refusal("This pair is no longer in the blind sample.")
        accepted = pair.accepted
    return record(by, [(left, right)], verdict, seen, accepted)[0]


@transaction.atomic
def split_record(*, by: User, notification: Notification, seen: int = 0) -> list[Decision]:
    """Say that a record is about another person than the rest of its death."""
    require(by, Role.REVIEWER)
    others = [each for each in records_with(by, notification) if each != notification]
    if not others:
        raise Refusal("This record is already a death of its own.")
    decisions = record(by, [(notification, each) for each in others], Verdict.DIFFERENT, seen)
    relink(by, [notification])
    return decisions


@transaction.atomic
def merge_deaths(
    *, by: User, one: Notification, other: Notification, seen: int = 0
) -> list[Decision]:
    """Say that the deaths which hold these two records are one."""
    require(by, Role.REVIEWER)
    first, second = records_with(by, one), records_with(by, other)
    if set(first) & set(second):
        raise Refusal("These records are already one death.")
    if one.area.lineage[0] != other.area.lineage[0]:
        raise Refusal("Deaths in different countries cannot be merged.")
    decisions = record(by, list(product(first, second)), Verdict.SAME, seen)
    relink(by, [one, other])
    return decisions


@transaction.atomic
def undo_decision(*, by: User, decision: Decision) -> None:
    """Take back a decision, or its whole split, merge or group. What it overruled returns."""
    require(by, Role.REVIEWER)
    if not Decision.objects.visible_to(by).filter(pk=decision.pk).exists():
        raise PermissionDenied
    take_turn(decision.left_area)
    undone = list(Decision.objects.standing().filter(batch=decision.batch))
    if decision not in undone:
        raise Refusal("This decision has already been undone or overruled.")
    records = [end for each in undone for end in (each.left, each.right)]
    refuse_if_erased(records)
    for each in undone:
        Decision.objects.filter(pk=each.pk).update(ended_at=timezone.now())
        if earlier := each.overruled.first():
            revive(earlier, each)
        audit(by, "decision.undo", each, restored=earlier and earlier.pk)
    tell(by, undone)
    note_records(records, decision.day)
    # A pair or group that is still in the queue has not yet changed any death.
    queued = Pair.objects.visible_to(by).decided_in(decision.batch)
    if not (queued.filter(doubtful=True) if len(undone) > 1 else queued).exists():
        relink(by, records)


def revive(earlier: Decision, undone: Decision) -> None:
    """It takes the undone one's place, which may since have moved to newer records."""
    for field in ("left", "right", "left_area", "right_area", "trouble"):
        setattr(earlier, field, getattr(undone, field))
    earlier.ended_at = earlier.overruled_by = None
    earlier.save()


def records_with(by: User, notification: Notification) -> list[Notification]:
    death = Death.objects.visible_to(by).holding(notification.pk).first()
    if death is None:
        raise PermissionDenied
    return [each.notification for each in death.members()]


def take_turn(area: Area) -> None:
    """Decisions in one country are made one at a time, so each sees those before it."""
    Area.objects.select_for_update(no_key=True).get(pk=area.lineage[0])


def record(
    by: User, pairs: Sequence[Records], verdict: str, seen: int, accepted: bool | None = None
) -> list[Decision]:
    return _record_verdicts(by, [(pair, verdict) for pair in pairs], seen, accepted)


def _record_verdicts(
    by: User, verdicts: Sequence[tuple[Records, str]], seen: int, accepted: bool | None = None
) -> list[Decision]:
    if len(verdicts) > MOST_PAIRS:
        raise Refusal("These deaths hold too many records to decide at once.")
    records = list({end for pair, _ in verdicts for end in pair})
    take_turn(records[0].area)
    refuse_if_erased(records)
    standing = Decision.objects.standing().between([each.pk for each in records])
    before = {(each.left_id, each.right_id): each for each in standing.select_related("by")}
    batch, day = uuid.uuid4(), day_of(records)
    made, overruled = [], []
    for pair, verdict in verdicts:
        left, right = sorted(pair, key=lambda each: each.pk)
        earlier = before.get((left.pk, right.pk))
        if earlier and earlier.verdict == verdict:
            made.append(earlier)
            continue
        if earlier and earlier.by != by and earlier.pk > seen:
            raise UnseenDecision(earlier)
        decision = Decision(
            left=left,
            right=right,
            left_area_id=left.area_id,
            right_area_id=right.area_id,
            day=day,
            verdict=verdict,
            by=by,
            batch=batch,
            blind_accepted=earlier.blind_accepted if earlier else accepted,
        )
        replace(earlier, decision)
        made.append(decision)
        overruled += [earlier] if earlier else []
    tell(by, overruled)
    if overruled or any(each.batch == batch and each.verdict != Verdict.UNSURE for each in made):
        note_records(records, day)
    return made


def replace(earlier: Decision | None, decision: Decision) -> None:
    ended = Decision.objects.filter(pk=earlier.pk) if earlier else Decision.objects.none()
    ended.update(ended_at=timezone.now())
    decision.save()
    ended.update(overruled_by=decision)
    audit(
        decision.by,
        f"decision.{decision.verdict}",
        decision,
        records=[decision.left_id, decision.right_id],
        overrules=earlier and earlier.pk,
    )


def tell(by: User, ended: Sequence[Decision]) -> None:
    news = message("%(name)s has changed one of your decisions.", name=by.username).to_json()
    for each in {each.by_id: each for each in ended if each.by_id != by.pk}.values():
        link = reverse("review_pair", args=[each.left_id, each.right_id])
        Notice.objects.create(user_id=each.by_id, message=news, link=link)


def linkages_holding(records: Sequence[Notification]) -> list[Linkage]:
    members = Member.objects.filter(notification__in=records)
    return list(Linkage.objects.current().filter(pk__in=members.values("linkage")))


def refuse_if_erased(records: Sequence[Notification]) -> None:
    if any(each.erased for each in records):
        raise Refusal("These records have lost their names and IDs, and can no longer be judged.")


def day_of(records: Sequence[Notification]) -> date:
    """A day of the year that the records are counted in, or else linked in."""
    held = Member.objects.current().filter(notification__in=records).values("death")
    if death := Death.objects.filter(pk__in=held).order_by("standing").first():
        first, last = death.linkage.bounds
        return min(max(death.died_on or first, first), last)
    return next((each.died_from for each in records if each.died_from), timezone.localdate())


def note_records(records: Sequence[Notification], day: date) -> None:
    areas = {each.area_id for each in records}
    # The death may be counted in an area that neither record names.
    held = Member.objects.current().filter(notification__in=records).values("death")
    areas |= set(Death.objects.filter(pk__in=held).values_list("area", flat=True))
    years = {(each.calendar, each.year) for each in linkages_holding(records)}
    note_change(areas, day, years)


def relink(by: User, records: Sequence[Notification]) -> None:
    for linkage in linkages_holding(records):
        queue_link(linkage.country, linkage.year, linkage.calendar, by)


def contradicts_others(decision: Decision) -> bool:
    """Whether a chain of "same person" through this pair joins two "different people"."""
    binding = Decision.objects.binding()
    if decision.verdict == Verdict.UNSURE:
        return False
    is_same = decision.verdict == Verdict.SAME
    joined, newest = set(), {decision.left_id}
    while newest:
        joined |= newest
        links = binding.filter(Q(left__in=newest) | Q(right__in=newest), verdict=Verdict.SAME)
        newest = {end for ends in links.values_list("left", "right") for end in ends} - joined
    if not is_same:
        return decision.right_id in joined
    return binding.between(list(joined)).filter(verdict=Verdict.DIFFERENT).exists()
