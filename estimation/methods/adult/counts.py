"""One sex's counts in the groups 0-4, 5-9 and so on. The last group is open."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.cells import Floats


@dataclass(frozen=True, kw_only=True)
class Deaths:
    """The deaths registered over the whole of a period."""

    deaths: Floats
    years: float
    sex: str

    @property
    def ages(self) -> Floats:
        return np.arange(0, 5 * len(self.deaths), 5, dtype=np.float64)

    @property
    def open_age(self) -> int:
        return 5 * (len(self.deaths) - 1)


@dataclass(frozen=True, kw_only=True)
class OneCensus(Deaths):
    population: Floats
    census_offset: float = 0.0  # years from the middle of the period to the census

    @property
    def exposure(self) -> Floats:
        return self.years * self.population


@dataclass(frozen=True, kw_only=True)
class TwoCensuses(Deaths):
    """The period runs from one census to the other. `migrants` are its net arrivals."""

    pop1: Floats
    pop2: Floats
    migrants: Floats | None = None

    @property
    def exposure(self) -> Floats:
        return self.years * np.sqrt(self.pop1 * self.pop2)

    @property
    def net_migrants(self) -> Floats:
        return np.zeros(len(self.deaths)) if self.migrants is None else self.migrants

    def growth(self, exposure: Floats | None = None) -> Floats:
        """Each group's yearly growth, less what migration brought."""
        person_years = self.exposure if exposure is None else exposure
        return np.log(self.pop2 / self.pop1) / self.years - self.net_migrants / person_years


Counts = OneCensus | TwoCensuses


def and_over(counts: Floats) -> Floats:
    """The sum from each group up, along the last axis."""
    return counts[..., ::-1].cumsum(axis=-1)[..., ::-1]
