"""Whether match probabilities mean what they say, and whether the interval holds the true total.

    python -m benchmarks.linkage_calibration [--districts 200] [--seed 0]

Each synthetic district has 30 to 1,500 deaths and is linked on its own. A quarter of them hold
only children under five, and every third has no IDs, so that there is doubt to measure.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.linkage_scoring import as_records, verdict
from estimation.methods.capture import COUNTS, SHOWN, StratifiedEstimate
from linkage.engine import link
from shomar.synthetic import Plan, generate

BANDS = (0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1)
LEAST_COVERAGE = 0.92
WIDEST_GAP = 0.1  # between a band's mean probability and its share of true pairs, beyond noise


@dataclass(frozen=True)
class District:
    deaths: int
    shown: bool
    covered: bool
    covered_without_doubt: bool
    pairs: pd.DataFrame  # probability, true


def tally(records: pd.DataFrame, clusters: np.ndarray) -> pd.DataFrame:
    """Deaths by the lists that hold them. A death's age and residence are its first record's."""
    first = np.unique(clusters, return_index=True)[1]
    health, civil = (
        np.isin(clusters[first], clusters[records["source"] == source])
        for source in ("health", "civil")
    )
    counts = dict(zip(COUNTS, (health & ~civil, civil & ~health, health & civil), strict=True))
    deaths = records[["age_group", "residence"]].iloc[first].assign(**counts)
    return deaths.groupby(["age_group", "residence"], as_index=False).sum()


def simulate(seed: int) -> District:
    deaths = round(30 * 50 ** np.random.default_rng(seed).random())
    script = "latin" if seed % 5 == 0 else "persian"
    plan = Plan(deaths, districts=1, seed=seed, under_age=None if seed % 4 else 5, script=script)
    records = as_records(generate(plan))
    years = records["age"].astype(int).where(records["age_unit"] == "year", 0)
    records["age_group"] = np.select(
        [years < 1, years < 5, years < 50], ["0", "1-4", "5-49"], "50+"
    )
    linkage = link(records, ignore=[] if seed % 3 else ["national_id"], seed=seed)

    def under(labels: np.ndarray) -> pd.DataFrame:
        clusters = linkage.clusters.copy()
        clusters[linkage.alternatives.rows] = labels
        return tally(records, clusters)

    cells, draws = tally(records, linkage.clusters), list(map(under, linkage.alternatives.draws))
    both, sampling = (
        StratifiedEstimate(cells, draws=d).breakdown(below_seen=True).iloc[0] for d in (draws, [])
    )
    people, pairs = records["person_id"].to_numpy(), linkage.pairs
    return District(
        deaths,
        shown=both["status"] in SHOWN,
        covered=both["low"] <= deaths <= both["high"],
        covered_without_doubt=sampling["low"] <= deaths <= sampling["high"],
        pairs=pairs[["probability"]].assign(true=people[pairs["left"]] == people[pairs["right"]]),
    )


def report_calibration(pairs: pd.DataFrame) -> None:
    bands = pd.cut(pairs["probability"], BANDS, include_lowest=True)
    table = pairs.groupby(bands, observed=True).agg(
        pairs=("true", "size"), stated=("probability", "mean"), true=("true", "mean")
    )
    print(table.round(4).to_string())
    noise = 2 * np.sqrt(table["stated"] * (1 - table["stated"]) / table["pairs"])
    holds = (abs(table["stated"] - table["true"]) <= WIDEST_GAP + noise).all()
    print(f"Every band within {WIDEST_GAP} and two standard errors: {verdict(holds)}")
    expected, found = pairs["probability"].sum(), pairs["true"].sum()
    print(f"True pairs among those scored: {expected:.0f} expected, {found} found")


def report_coverage(districts: pd.DataFrame) -> None:
    shown = districts[districts["shown"]]
    sizes = pd.cut(shown["deaths"], [29, 100, 400, 1500])
    shares = shown.groupby(sizes, observed=True)[["covered", "covered_without_doubt"]].mean()
    print(shares.round(3).to_string())
    coverage = shown["covered"].sum() / len(districts)  # no interval counts as a miss
    print(
        f"The 95% interval holds the true total in {coverage:.1%} of {len(districts)} districts "
        f"({len(districts) - len(shown)} gave none), at least {LEAST_COVERAGE:.0%}: "
        f"{verdict(coverage >= LEAST_COVERAGE)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--districts", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        districts = list(pool.map(simulate, range(options.seed, options.seed + options.districts)))
    report_calibration(pd.concat([district.pairs for district in districts], ignore_index=True))
    report_coverage(pd.DataFrame([vars(district) for district in districts]))


if __name__ == "__main__":
    main()
