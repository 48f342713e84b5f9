"""The odds that two groups of rows are one person, before looking at what the rows say.

Each source catches a person with some probability, and then lists them once or more. Joining two
groups trades two such histories for one. So a link across sources is likely, a link within one is
less so, and a link between two groups that each have all the sources is least likely.
"""

from dataclasses import dataclass

import numpy as np

from linkage.engine.arrays import pack, run_starts, unpack
from linkage.engine.table import OLDER, Table

_LONGEST = 40  # rows of one person in one source; more count as this many
_FEWEST_UNSEEN = 16  # in the shortest list, a link still needs four bits of evidence


@dataclass(frozen=True)
class Sizes:
    population: float  # those seen and unseen
    caught: np.ndarray  # by each source: a line for older people, and one for newborns
    repeats: np.ndarray  # by source: the chance of another row after one, two, and three or more

    @classmethod
    def initial(cls, rows: int, sources: int) -> "Sizes":
        caught = np.full((2, sources), 1 / (1 + sources / 3))
        return cls(rows / max(caught[0].sum(), 0.5), caught, np.full((sources, 3), 0.15))

    @classmethod
    def learn(cls, table: Table, clusters: np.ndarray) -> "Sizes":
        count = len(table.source_names)
        keys = np.sort(pack(table.sources, clusters))
        starts = np.flatnonzero(run_starts(keys))
        (source, person), rows = unpack(keys[starts]), np.diff(starts, append=len(keys))

        def total(weights: np.ndarray) -> np.ndarray:
            return np.bincount(source, weights, minlength=count)

        listed = total(rows > 0)
        second = (total(rows > 1) + 1) / (listed + 10)
        third = (total(rows > 2) + 10 * second) / (total(rows > 1) + 10)
        more = (total(np.maximum(rows - 3, 0)) + 10 * third) / (total(np.maximum(rows - 2, 0)) + 10)
        population = _population(listed, np.count_nonzero(np.bincount(clusters)))
        overall = listed / population  # kept where the lists hardly overlap
        if population < 5 * listed.sum():
            overall = (listed + 3) / (population + 5)
        caught = np.tile(overall, (2, 1))
        # Newborns are missed far more often than others.
        for line, among in enumerate(
            [table.stages[person] == OLDER, table.stages[person] != OLDER]
        ):
            if seen := np.count_nonzero(np.bincount(person[among])):
                people = _population(total(among), seen)
                caught[line] = (total(among) + 30 * overall) / (people + 30)
        caught = np.clip(caught, 1e-6, 0.97)
        return cls(population, caught, np.minimum(np.column_stack([second, third, more]), 0.95))

    @property
    def strangers(self) -> float:
        """How many people a record could be about; more than the lists show, if they are short."""
        return max(self.population, _FEWEST_UNSEEN / self._unseen().min())

    def _unseen(self) -> np.ndarray:
        return np.maximum(np.prod(1 - self.caught, axis=1), 1e-3)

    def log_odds(self, first: np.ndarray, second: np.ndarray, stages: np.ndarray) -> np.ndarray:
        """In bits, for two arrays that hold each group's number of rows by source."""
        newborn = (stages != OLDER).astype(int)
        odds = -np.log2(self.strangers * self._unseen())[newborn]
        for source, repeats in enumerate(self.repeats):
            both = np.flatnonzero((first[:, source] > 0) & (second[:, source] > 0))
            one, other = (np.minimum(side[both, source], _LONGEST) for side in (first, second))
            onward = repeats[np.minimum(np.arange(2 * _LONGEST), 2)]
            exactly = np.log2(np.append([1, 1], np.cumprod(onward)[:-1]) * np.append(1, 1 - onward))
            odds[both] += exactly[one + other] - exactly[one] - exactly[other]
            caught = self.caught[newborn[both], source]
            odds[both] += np.log2((one + other) * (1 - caught) / caught)
        return odds


def _population(listed: np.ndarray, seen: int) -> float:
    """The size at which independent sources would between them see as many people as they did."""
    if len(listed) < 2:
        return 2.0 * seen  # any size gives a single source the same odds
    low, high = float(seen), 100.0 * seen
    for _ in range(40):
        middle = (low * high) ** 0.5
        too_small = middle * (1 - np.prod(1 - listed / middle)) < seen - 0.5
        low, high = (middle, high) if too_small else (low, middle)
    return high
