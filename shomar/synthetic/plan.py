"""What to generate."""

from dataclasses import dataclass
from typing import Literal

from jobs.messages import Refusal
from shomar.synthetic.names import NameStock

SOURCES = ("health", "civil", "burial")
Script = Literal["persian", "latin"]
YEAR_RANGE = {"persian": (1350, 1450), "latin": (1970, 2070)}


@dataclass(frozen=True)
class Plan:
    """The same plan always gives the same lists.

    Persian lists have Solar Hijri dates and years, Latin ones Gregorian unless `solar_hijri`.
    `deaths` covers all `years`, and `districts` all `provinces`. `coverage` is the share of deaths
    that each of `SOURCES` holds: give two shares or three.
    """

    deaths: int
    years: tuple[int, ...] = ()
    provinces: int = 1
    districts: int = 8
    seed: int = 0
    under_age: int | None = None
    script: Script = "persian"
    coverage: tuple[float, ...] = (0.86, 0.91)
    names: NameStock | None = None
    solar_hijri: bool = False

    def __post_init__(self) -> None:
        if self.deaths < 1 or self.seed < 0 or (self.under_age is not None and self.under_age < 1):
            raise Refusal("Deaths and the age limit must be 1 or more, and the seed 0 or more.")
        if not 1 <= self.provinces <= self.districts:
            raise Refusal("Give at least one province, and at least one district for each.")
        if len(self.coverage) not in (2, 3) or not all(0 < c <= 1 for c in self.coverage):
            raise Refusal("Give two or three coverages, each above 0 and at most 1.")
        first, last = YEAR_RANGE["persian" if self.is_solar else "latin"]
        if not all(first <= year <= last for year in self.years):
            raise Refusal("Years must lie between %(first)s and %(last)s.", first=first, last=last)

    @property
    def persian(self) -> bool:
        return self.script == "persian"

    @property
    def is_solar(self) -> bool:
        return self.persian or self.solar_hijri

    @property
    def death_years(self) -> list[int]:
        return sorted(set(self.years)) or [1402 if self.is_solar else 2023]
