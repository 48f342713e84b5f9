"""The odds that two groups of rows are one person, before looking at what the rows say.

Each source catches a person with some probability, and then lists them once or more. Joining two
groups trades two such histories for one. So a link across sources is likely, a link within one is
less so, and a link between two groups that each have all the sources is least likely.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine.arrays import distinct, pack, run_starts, unpack
from linkage.engine.table import OLDER, Table

_LONGEST = 40  # rows of one person in one source; more count as this many
_PATTERNED_SOURCES = range(3, 11)  # two cannot show dependence, and more have too many patterns


@dataclass(frozen=True)
class Sizes:
    population: float  # those seen and unseen
    caught: np.ndarray  # by each source: a line for older people, and one for babies
    repeats: np.ndarray  # by source: the chance of another row after one, two, and three or more
    excess: np.ndarray | None = None  # bits by which each set of sources beats independence
    no_duplicates: tuple[int, ...] = ()  # the sources that list no one twice

    @classmethod
    def initial(cls, rows: int, sources: int, no_duplicates: tuple[int, ...] = ()) -> "Sizes":
        caught = np.full((2, sources), priors.CAUGHT if sources < 3 else 1 / sources)
        repeats = np.full((sources, 3), priors.LISTED_AGAIN)
        return cls(rows / max(caught[0].sum(), 0.5), caught, repeats, None, no_duplicates)

    @classmethod
    def learn(cls, table: Table, clusters: np.ndarray) -> "Sizes":
        count = len(table.source_names)
        keys = np.sort(pack(table.sources, clusters))
        starts = np.flatnonzero(run_starts(keys))
        (source, person), rows = unpack(keys[starts]), np.diff(starts, append=len(keys))

        def total(weights: np.ndarray) -> np.ndarray:
            return np.bincount(source, weights, minlength=count)

        listed = total(rows > 0)
        weight = priors.LISTED_AGAIN_ROWS
        second = (total(rows > 1) + weight * priors.LISTED_AGAIN) / (listed + weight)
        third = (total(rows > 2) + weight * second) / (total(rows > 1) + weight)
        beyond = total(np.maximum(rows - 3, 0)), total(np.maximum(rows - 2, 0))
        more = (beyond[0] + weight * third) / (beyond[1] + weight)
        repeats = np.minimum(np.column_stack([second, third, more]), priors.MOST_LISTED_AGAIN)

        population = _population(listed, len(distinct(person)))
        # The prior has no say if the lists hardly overlap.
        prior = priors.CAUGHT_ROWS * min(listed.sum() / max(population, 1), 1)
        overall = np.clip(
            (listed + priors.CAUGHT * prior) / (population + prior), 1e-6, priors.MOST_CAUGHT
        )
        caught = np.tile(overall, (2, 1))
        weight = priors.CAUGHT_BY_AGE_ROWS
        older = table.stages[person] == OLDER
        for line, among in enumerate([older, ~older]):  # babies are missed far more often
            if seen := len(distinct(person[among])):
                caught[line] = (total(among) + weight * overall) / (
                    _population(total(among), seen) + weight
                )
        caught = np.clip(caught, 1e-6, priors.MOST_CAUGHT)
        excess = (
            _excess(source, person, overall, population) if count in _PATTERNED_SOURCES else None
        )
        return cls(population, caught, repeats, excess, table.no_duplicates)

    @classmethod
    def _mean(cls, several: Sequence["Sizes"]) -> "Sizes":
        parts = ("population", "caught", "repeats", "excess")[: 3 + (several[0].excess is not None)]
        means = {name: np.mean([getattr(it, name) for it in several], axis=0) for name in parts}
        return replace(several[0], **means)

    @property
    def strangers(self) -> float:
        """How many people a record could be about; more than the lists show, if they are short."""
        return max(self.population, priors.FEWEST_STRANGERS / max(self._unseen().min(), 0.01))

    def _unseen(self) -> np.ndarray:
        return np.maximum(np.prod(1 - self.caught, axis=1), 1e-3)

    def log_odds(self, first: np.ndarray, second: np.ndarray, stages: np.ndarray) -> np.ndarray:
        """In bits, for two arrays that hold each group's number of rows by source."""
        baby = (stages != OLDER).astype(int)
        odds = -np.log2(np.maximum(self.strangers * self._unseen(), priors.FEWEST_STRANGERS))[baby]
        for source, repeats in enumerate(self.repeats):
            both = np.flatnonzero((first[:, source] > 0) & (second[:, source] > 0))
            if source in self.no_duplicates:
                odds[both] += priors.IMPOSSIBLE
            one, other = (np.minimum(side[both, source], _LONGEST) for side in (first, second))
            onward = repeats[np.minimum(np.arange(2 * _LONGEST), 2)]
            exactly = np.append([0, 0], np.cumsum(np.log2(onward))[:-1])
            exactly[1:] += np.log2(1 - onward)
            odds[both] += exactly[one + other] - exactly[one] - exactly[other]
            caught = self.caught[baby[both], source]
            odds[both] += np.log2((one + other) * (1 - caught) / caught)
        if self.excess is not None:
            one, other = ((side > 0) @ (1 << np.arange(side.shape[1])) for side in (first, second))
            # A group on its way to a common pattern passes through rare ones, so these are mild.
            excess = self.excess[one | other] - self.excess[one] - self.excess[other]
            odds += np.clip(excess, -priors.MOST_PATTERN_BITS, priors.MOST_PATTERN_BITS)
        return odds


def _population(listed: np.ndarray, seen: int) -> float:
    """The size at which independent sources would between them see as many people as they did."""
    if len(listed) < 2:
        return 2.0 * max(seen, 1)  # any size gives a single source the same odds
    low, high = float(seen), 100.0 * seen
    for _ in range(40):
        middle = (low * high) ** 0.5
        too_small = middle * (1 - np.prod(1 - listed / middle)) < seen - 0.5
        low, high = (middle, high) if too_small else (low, middle)
    return high


def _excess(
    source: np.ndarray, person: np.ndarray, caught: np.ndarray, population: float
) -> np.ndarray:
    """Indexed by a bit for each source. Those in two lists are often likelier to be in a third."""
    patterns = np.arange(1 << len(caught))
    observed = np.bincount(np.bincount(person, 1 << source).astype(int), minlength=len(patterns))
    inside = patterns[:, None] >> np.arange(len(caught)) & 1
    expected = population * np.where(inside, caught, 1 - caught).prod(axis=1)
    return np.log2((observed + priors.PATTERN_ROWS) / (expected + priors.PATTERN_ROWS))
