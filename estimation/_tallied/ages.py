"""Lists that were kept for children alone, whose figures must not pass for those of all deaths."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation._tallied import cells
from estimation._tallied.delivery import some_names
from estimation._tallied.tree import Tree
from jobs.messages import Message, message
from linkage.tallies import AGE_GROUPS, AGE_STARTS, Tallies
from registry.models import Area, Source

START_OF = dict(zip(AGE_GROUPS, AGE_STARTS, strict=False))
LIMITS = (1, 5, 15, 20)
NO_LIMIT = np.inf
# Fewer deaths than these may all be children, or all infants, by chance.
FEWEST, FEWEST_INFANTS = 20, 100
# A mistyped date of birth puts a few of any list's deaths at other ages.
STRAY_ADULTS, STRAY_CHILDREN = 0.1, 0.02


def age_limit(deaths: np.ndarray) -> float:
    """The age at which a list stops, from its deaths in each of `AGE_STARTS`."""
    starts, total = np.array(AGE_STARTS), deaths.sum()
    adults = deaths[starts >= LIMITS[-1]].sum()
    if total < FEWEST or adults > STRAY_ADULTS * total:
        return NO_LIMIT
    return next(
        limit
        for limit in LIMITS[int(total < FEWEST_INFANTS) :]
        if deaths[starts >= limit].sum() - adults <= max(STRAY_CHILDREN * total, 1)
    )


def of_widest_ages(
    counts: pd.DataFrame, sources: Sequence[Source]
) -> tuple[pd.DataFrame, list[Source]]:
    """Without the lists that stop at a younger age than the rest, as a third list may."""
    limits = []
    for place in range(len(sources)):
        held = counts[cells.marked(counts["pattern"], [place])]
        by_age = held.groupby("age_group")["deaths"].sum().reindex(list(START_OF), fill_value=0)
        limits.append(age_limit(by_age.to_numpy()))
    kept = [place for place, limit in enumerate(limits) if limit == max(limits)]
    shorter = {each: "".join(each[place] for place in kept) for each in counts["pattern"].unique()}
    return counts.assign(pattern=counts["pattern"].map(shorter)), [sources[p] for p in kept]


class AgeCover:
    """For each area, the age at which each side's lists stop. Small areas follow their parent."""

    def __init__(self, tree: Tree, counts: pd.DataFrame, sources: Sequence[Source]) -> None:
        self.tree, self.sides = tree, cells.sides(sources)
        group = pd.Index(list(START_OF)).get_indexer(counts["age_group"])
        place = pd.Index(list(tree.areas)).get_indexer(counts["area"])
        own = np.zeros((len(tree.areas), len(self.sides), len(AGE_STARTS)))
        for number, side in enumerate(self.sides):
            held = cells.marked(counts["pattern"], side) & (group >= 0)
            np.add.at(own, (place[held], number, group[held]), counts["deaths"].to_numpy()[held])
        sums = {pk: np.zeros(own.shape[1:]) for pk in tree.areas}
        for area, deaths in zip(tree.areas.values(), own, strict=True):
            for pk in area.lineage:
                sums[pk] += deaths
        found = {pk: [age_limit(side) for side in deaths] for pk, deaths in sums.items()}
        self.limits = {
            area.pk: np.min([found[pk] for pk in area.lineage], axis=0)
            for area in tree.areas.values()
        }
        self.heard = {pk for pk, deaths in sums.items() if deaths.any()}

    def under_age(self, area: Area) -> int | None:
        limit = self.limits[area.pk].min()
        return None if limit == NO_LIMIT else int(limit)

    def comparable(self, tallies: Tallies) -> Tallies:
        """Without the ages that only one side looks for, which the other would seem to miss."""
        return replace(
            tallies,
            counts=self._within(tallies.counts),
            differences=self._within(tallies.differences),
        )

    def _within(self, frame: pd.DataFrame) -> pd.DataFrame:
        for number, side in enumerate(self.sides):
            shorter = {
                pk: limits[number]
                for pk, limits in self.limits.items()
                if limits[number] < limits[1 - number]
            }
            if shorter and len(frame):
                limit = frame["area"].map(shorter)
                young = frame["age_group"].map(START_OF).astype(float) < limit
                frame = frame[limit.isna() | young | cells.marked(frame["pattern"], side)]
        return frame

    def warnings(self, area: Area, leaves: Sequence[Area]) -> Iterator[Message]:
        if age := self.under_age(area):
            yield message(
                "These figures count only deaths under age %(age)s, because one list or both stop "
                "there. They say nothing about older people.",
                age=age,
            )
        elif young := [a for a in leaves if a.pk in self.heard and self.under_age(a)]:
            yield message(
                "In %(areas)s one list or both hold only children. Older people's deaths there "
                "are missing from the total.",
                areas=some_names(young),
            )
