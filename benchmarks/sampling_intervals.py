"""How often the sampling intervals of child mortality and life expectancy hold the truth.

    python -m benchmarks.sampling_intervals [--samples 400]

Samples are drawn from synthetic populations. The truth is the method's result for the whole
population, so this measures chance alone and not the method's own error.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.catalog import run_method
from tests.methods.adult_cases import stable

PARITY = np.array([0.15, 1.0, 2.0, 2.9, 3.5, 3.9, 4.1])
DEAD = np.array([0.07, 0.075, 0.08, 0.09, 0.10, 0.115, 0.13])
AGES = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
WOMEN, CLUSTERS, PEOPLE = 1500, 100, 60_000
Values = dict[str, Any]
Draw = Callable[[np.random.Generator | None], Values]


def mothers(random: np.random.Generator | None, clustering: float = 1) -> pd.DataFrame:
    """Risks differ between clusters by as much as gives a design effect of `clustering`."""
    born, dead = WOMEN * PARITY, WOMEN * PARITY * DEAD
    if random:
        each = random.poisson(born / CLUSTERS, (CLUSTERS, len(AGES)))
        risk = DEAD
        if clustering > 1:
            strength = np.maximum(born / CLUSTERS / (clustering - 1) - 1, 0.1)
            risk = random.beta(DEAD * strength, (1 - DEAD) * strength, each.shape)
        born, dead = each.sum(axis=0), random.binomial(each, risk).sum(axis=0)
    return pd.DataFrame({"age_group": AGES, "women": WOMEN, "ceb": born, "dead": dead})


def child(random: np.random.Generator | None, clustering: float = 1, stated: float = 1) -> Values:
    options = {"census_date": "2015-07-01", "design_effect": stated}
    return run_method("child", {"children": mothers(random, clustering)}, options).values


def cohort(random: np.random.Generator | None) -> Values:
    tables = {"first": mothers(random), "second": mothers(random)}
    dates = {"first_date": "2010-07-01", "second_date": "2015-07-01"}
    return run_method("child-cohort", tables, dates).values


def life_table(random: np.random.Generator | None) -> Values:
    counts = stable(completeness=1, growth=0, level=2, years=1)[0]
    scale = PEOPLE / counts["pop1"].sum()
    deaths = scale * counts["deaths"]
    table = counts[["age"]].assign(
        population=scale * counts["pop1"], deaths=random.poisson(deaths) if random else deaths
    )
    return run_method("life-table", {"table": table}, {}).values


def share_held(draw: Draw, key: str, samples: int) -> float:
    truth, random = draw(None)[key], np.random.default_rng(0)
    drawn = (draw(random) for _ in range(samples))
    return sum((v[f"{key}_low"] or 0) <= truth <= (v[f"{key}_high"] or 0) for v in drawn) / samples


CASES: dict[str, tuple[Draw, str]] = {
    "5q0, simple random sample": (child, "q5"),
    "5q0, clustered, design effect 2 given": (partial(child, clustering=2, stated=2), "q5"),
    "5q0, clustered, design effect left at 1": (partial(child, clustering=2), "q5"),
    "5q0 of a hypothetical cohort": (cohort, "q5"),
    "e0 from a year's deaths": (life_table, "e0"),
    "45q15 from a year's deaths": (life_table, "45q15"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400)
    samples = parser.parse_args().samples
    for name, (draw, key) in CASES.items():
        print(f"{name}: {share_held(draw, key, samples):.1%} of {samples}")


if __name__ == "__main__":
    main()
