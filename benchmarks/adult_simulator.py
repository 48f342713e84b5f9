"""Synthetic two-census tables whose completeness is known, for fitting `estimate adult`.

One sex is projected in single years through a century of falling mortality and swinging births.
Faults are then laid on, of the kinds in Hill, You and Choi (2009). Every size is our assumption.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.cells import Floats

AGES = np.arange(111)
HISTORY = 100
FAULTS = ("coverage", "migration", "ages", "registration", "undercount")
# The share of tables, and the chance of each fault in them.
KINDS = {"sound": (0.3, 0.0), "some faults": (0.4, 0.3), "many faults": (0.3, 0.85)}


@dataclass(frozen=True)
class Simulated:
    counts: TwoCensuses
    completeness: float  # registered over true deaths, at ages 15 and over
    e_open: float
    kind: str
    people: float


def simulate(number: int, seed: int) -> Iterator[Simulated]:
    random = np.random.default_rng(seed)
    for _ in range(number):
        kind = str(random.choice(list(KINDS), p=[share for share, _ in KINDS.values()]))
        faults = {name for name in FAULTS if random.random() < KINDS[kind][1]}
        yield _table(random, kind, faults)


def _death_rates(random: np.random.Generator, years: int) -> Floats:
    """A row for each year: childhood, a young adults' hump, a constant, and logistic old age."""
    before = (HISTORY - np.arange(HISTORY + years))[:, None]
    early = np.exp(random.uniform(-2.5, 0.3) + random.uniform(0.005, 0.035) * before).clip(max=2)
    hump = random.uniform(0, 0.002) * np.exp(-(((AGES - random.uniform(22, 35)) / 10) ** 2))
    at_70 = random.uniform(0.009, 0.06) * np.exp(random.uniform(0, 0.03) * before.clip(max=25))
    old = expit(logit(at_70) + random.uniform(0.08, 0.115) * (AGES - 70))
    return early * (0.1 * np.exp(-1.1 * AGES) + 0.003) + hump + old


def _births(random: np.random.Generator, years: int) -> Floats:
    time = np.arange(HISTORY + years)
    turn = expit((time - random.uniform(40, 120)) / 6)
    growth = random.uniform(0, 0.025) * (1 - turn) + random.uniform(-0.02, 0.005) * turn
    swings = np.convolve(random.normal(0, 1, len(time)), np.hanning(9), "same")
    return np.exp(np.cumsum(growth) + random.uniform(0, 0.04) * swings)


def _migration(random: np.random.Generator, yearly: float, people: Floats) -> Floats:
    """Rates by age with a peak among young adults (Rogers and Castro 1981)."""
    since = AGES - random.uniform(17, 25)
    rise, fall = random.uniform(0.2, 0.5), random.uniform(0.06, 0.16)
    peak = np.exp(-fall * since - np.exp(-rise * since))
    shape = peak / peak.max() + random.uniform(0, 0.5) * np.exp(-0.1 * AGES)
    shape += random.uniform(0, 0.08)
    if random.random() < 0.3:  # some return later in life
        shape -= random.uniform(0, 0.25) * np.exp(-(((AGES - random.uniform(35, 65)) / 10) ** 2))
    return yearly * shape * people.sum() / (np.abs(shape) @ people)


def _misreported(counts: Floats, heaping: float, overstated: float, onset: float) -> Floats:
    """`overstated` is the mean of the years added at age 80."""
    moved = np.zeros(len(AGES))
    share = (overstated / 5 * (AGES - onset) / (80 - onset)).clip(0, 0.9)
    for added in range(1, 10):
        moved += np.bincount((AGES + added).clip(max=AGES[-1]), counts * share / 9, len(AGES))
    counts = counts * (1 - share) + moved
    share = heaping * (AGES / 50).clip(0.2, 1.3)
    for step, part in ((5, 0.65), (10, 0.35)):
        nearest = (step * np.floor(AGES / step + 0.499)).astype(int)
        moved = np.bincount(nearest, counts * share * part, len(AGES))
        counts = counts * (1 - share * part) + moved
    return counts


def _table(random: np.random.Generator, kind: str, faults: set[str]) -> Simulated:
    def size(fault: str, largest: float, otherwise: float = 0.0) -> float:
        return random.uniform(0, largest if fault in faults else otherwise)

    def sign() -> int:
        return int(random.choice([-1, 1]))

    years = int(random.choice([5, 10, 7, 12, 15], p=[0.4, 0.4, 0.08, 0.08, 0.04]))
    open_age = int(random.choice([65, 70, 75, 80, 85], p=[0.08, 0.08, 0.28, 0.26, 0.3]))
    rates, births = _death_rates(random, years), _births(random, years)
    surviving = np.exp(-(rates + np.roll(rates, -1, axis=1))[:, :-1] / 2)
    people = np.append(1, np.cumprod(surviving[0]))
    for year in range(HISTORY):
        people = np.append(births[year], people[:-1] * surviving[year])
    total = 10 ** (random.uniform(3.8, 5) if random.random() < 0.25 else random.uniform(5, 7.3))
    scale = total / people.sum()
    first = people = people * scale
    moving = _migration(random, sign() * size("migration", 0.011, 0.002), people)
    deaths = np.zeros(len(AGES))
    for year in range(HISTORY, HISTORY + years):
        people = people * (1 + moving / 2)
        dying = people * np.append(1 - surviving[year], 1)
        deaths += (dying + np.append(0, dying[:-1])) / 2
        people = np.append(births[year] * scale, (people - dying)[:-1]) * (1 + moving / 2)

    level = logit(random.uniform(0.35, 0.99))
    registered = deaths * expit(level + sign() * size("registration", 0.025) * (AGES - 60))
    completeness = registered[15:].sum() / deaths[15:].sum()
    heaping, overstated, onset = size("ages", 0.4), size("ages", 1.5), random.uniform(40, 60)
    in_deaths = overstated * random.uniform(1, 2.2)
    columns = [_misreported(registered, heaping * random.uniform(0.7, 1.4), in_deaths, onset)]
    young_adults = size("undercount", 0.06) * np.exp(-(((AGES - 25) / 10) ** 2))
    missed = young_adults + size("undercount", 0.08) * np.exp(-AGES / 5)
    coverages = random.permutation([1, 1 - size("coverage", 0.065, 0.004)])
    uneven = size("undercount", 0.012, 0.001)
    for census, coverage in zip((first, people), coverages, strict=True):
        change = random.uniform(0.85, 1.15)
        counted = census * coverage * (1 - missed * random.uniform(0.7, 1.3))
        counted *= 1 + np.repeat(random.normal(0, uneven, 23), 5)[: len(AGES)]
        columns.append(_misreported(counted, heaping * change, overstated * change, onset))
    groups = AGES.clip(max=open_age) // 5
    died, pop1, pop2 = (np.bincount(groups, column) for column in columns)
    # In a closed population chance touches the deaths alone; comings and goings blur the rest.
    if random.random() < 0.7:
        pop1, pop2 = (random.poisson(census).clip(1).astype(float) for census in (pop1, pop2))
    died = random.poisson(died).astype(float)
    counts = TwoCensuses(pop1=pop1, pop2=pop2, deaths=died, years=years, sex="female")
    hazard = rates[HISTORY:, open_age:].mean(axis=0)
    e_open = float(np.exp(hazard / 2 - np.cumsum(hazard)).sum())
    return Simulated(counts, float(completeness), e_open, kind, total)
