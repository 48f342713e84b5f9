"""Doubtful pairs that share records, such as those among twins' four, as one thing to decide."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from django.db.models import Q

from linkage.models import Decision, Member, Pair
from registry.models import User

# Our assumption: as many as a reviewer can compare side by side. The rest wait their turn.
MOST_RECORDS = 8


@dataclass
class Group:
    """`pairs` are the doubtful ones among `records`, beginning with the one it grew from."""

    records: list[int]
    pairs: list[Pair]
    is_whole: bool = True

    @property
    def is_one_pair(self) -> bool:
        return len(self.records) == 2

    def take_in(self, pairs: Iterable[Pair]) -> None:
        for pair in sorted(pairs, key=lambda pair: (-(pair.probability or 0), pair.pk)):
            new = [key for key in (pair.left_id, pair.right_id) if key not in self.records]
            if len(self.records) + len(new) > MOST_RECORDS:
                self.is_whole = False
            elif pair not in self.pairs:
                self.records += new
                self.pairs.append(pair)


def groups_of(user: User, pairs: Sequence[Pair]) -> list[Group]:
    """The group of each of one linkage's pairs. It grows only through pairs that the user sees."""
    groups = [Group([pair.left_id, pair.right_id], [pair]) for pair in pairs]
    doubtful = Pair.objects.visible_to(user).filter(
        doubtful=True, linkage__in={pair.linkage_id for pair in pairs}
    )
    touching: dict[int, set[Pair]] = defaultdict(set)
    asked: set[int] = set()
    followed = [0] * len(groups)
    while any(done < len(group.records) for done, group in zip(followed, groups, strict=True)):
        keys = {key for group in groups for key in group.records} - asked
        for pair in doubtful.filter(Q(left__in=keys) | Q(right__in=keys)).defer("shares"):
            touching[pair.left_id].add(pair)
            touching[pair.right_id].add(pair)
        asked |= keys
        for place, group in enumerate(groups):
            newest, followed[place] = group.records[followed[place] :], len(group.records)
            group.take_in({pair for key in newest for pair in touching[key]})
    return groups


def group_of(user: User, pair: Pair) -> Group:
    return groups_of(user, [pair])[0]


def people_now(user: User, group: Group) -> list[list[int]]:
    """The records of each person, as the linkage and any later decisions have them."""
    members = Member.objects.filter(
        linkage=group.pairs[0].linkage_id, notification__in=group.records
    )
    deaths = dict(members.values_list("notification", "death"))
    decided = Decision.objects.visible_to(user).binding().between(group.records)
    verdicts = {(each.left_id, each.right_id): each.verdict for each in decided}
    people = {key: {key} for key in sorted(group.records)}
    for left, right in combinations(people, 2):
        is_linked = deaths.get(left, left) == deaths.get(right, right)
        verdict = verdicts.get((left, right))
        if verdict == Decision.Verdict.SAME or (is_linked and verdict is None):
            joined = people[left] | people[right]
            people.update(dict.fromkeys(joined, joined))
    return [sorted(keys) for key, keys in people.items() if key == min(keys)]
