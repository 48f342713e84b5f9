"""Speed of the adult completeness methods, against the same code run one age range at a time.

    python -m benchmarks.adult_methods [--provinces 31]

The populations are synthetic. Times are CPU times.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from estimation.methods.adult.counts import Counts
from estimation.methods.adult.estimate import estimate
from estimation.methods.adult.estimators import TITLES, Settings
from estimation.methods.adult.inputs import one_census, two_censuses
from estimation.methods.adult.ranges import candidate_ranges
from estimation.methods.catalog import run_method
from tests.methods.adult_cases import stable

YEARS = 10
ONE_CENSUS = ("bgb", "preston-coale")
THREE_METHODS = ("ggb", "seg", "ggb-seg")
THREE_METHODS_TARGET = 0.010
SIX_METHODS_TARGET_A_PROVINCE = 10 / 31

Population = tuple[str, pd.DataFrame]


def populations(provinces: int) -> list[Population]:
    random = np.random.default_rng(0)
    made = []
    for sex in ("female", "male") * provinces:
        table, _ = stable(*random.uniform([0.6, 0.005, 0.7, 0.95], [1, 0.03, 1.5, 1.05]))
        table[["pop1", "pop2", "deaths"]] *= random.lognormal(0, 0.01, (len(table), 3))
        made.append((sex, table))
    return made


def table_for(slug: str, table: pd.DataFrame) -> pd.DataFrame:
    if slug not in ONE_CENSUS:
        return table
    return table[["age", "deaths"]].assign(population=np.sqrt(table.pop1 * table.pop2))


def counts_for(slug: str, sex: str, table: pd.DataFrame) -> Counts:
    read = one_census if slug in ONE_CENSUS else two_censuses
    return read(table_for(slug, table), sex=sex, years=YEARS)[0]


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def together(cases: list[tuple[str, Counts]], ages: str) -> None:
    for slug, counts in cases:
        estimate(slug, counts, Settings(ages))


def range_by_range(cases: list[tuple[str, Counts]], ages: str) -> None:
    for slug, counts in cases:
        for one in candidate_ranges(ages, counts.open_age):
            estimate(slug, counts, Settings(str(one)))


def whole_reports(everyone: list[Population]) -> None:
    for sex, table in everyone:
        for slug in TITLES:
            options = {"sex": sex, "years": YEARS, "ages": "all"}
            run_method(slug, {"table": table_for(slug, table)}, options)


def show(what: str, ours: float, target: float, baseline: float | None = None) -> bool:
    ratio = f", {baseline / ours:.0f} times as fast as range by range" if baseline else ""
    verdict = "holds" if ours < target else "MISSED"
    print(f"{what}: {1000 * ours:,.1f} ms{ratio}. Target {1000 * target:,.0f} ms {verdict}.")
    return ours < target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--provinces", type=int, default=31)
    provinces = parser.parse_args().provinces
    everyone = populations(provinces)
    three = [[(slug, counts_for(slug, *one)) for slug in THREE_METHODS] for one in everyone]
    six = [(slug, counts_for(slug, *one)) for one in everyone for slug in TITLES]
    target = SIX_METHODS_TARGET_A_PROVINCE * provinces
    held = [
        show(
            "GGB, SEG and GGB-SEG on automatic ranges, median population",
            statistics.median(seconds(partial(together, cases, "auto")) for cases in three),
            THREE_METHODS_TARGET,
            statistics.median(seconds(partial(range_by_range, cases, "auto")) for cases in three),
        ),
        show(
            f"Six methods on all 55 ranges, {len(everyone)} populations",
            seconds(partial(together, six, "all")),
            target,
            seconds(partial(range_by_range, six, "all")),
        ),
        show(
            "The same from tables, with charts, life tables and cross-checks",
            seconds(partial(whole_reports, everyone)),
            target,
        ),
    ]
    raise SystemExit(0 if all(held) else 1)


if __name__ == "__main__":
    main()
