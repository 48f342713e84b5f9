"""Whether match probabilities mean what they say, and whether the range holds the total.

    python -m benchmarks.linkage_calibration [--districts 200] [--seed 0]

Each synthetic district has 30 to 1,500 deaths and is linked on its own. Half are Iranian: of those
a quarter hold only children under five, and every third has no IDs, so that there is doubt to
measure. The other half take turns at the customs of `linkage_countries`.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from benchmarks import linkage_countries as countries
from benchmarks.linkage_scoring import as_records, chapman, verdict
from estimation._linked_total import linked_total
from linkage.engine import link
from shomar.synthetic import Plan, generate

BANDS = (0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1)
CUSTOMS = ("two_surnames", "few_surnames", "another_script", "initials")
LEAST_COVERAGE = 0.92
WIDEST_GAP = 0.1  # between a band's mean probability and its share of true pairs, beyond noise


def simulate(seed: int) -> tuple[dict[str, float], pd.DataFrame]:
    deaths, turn = round(30 * 50 ** np.random.default_rng(seed).random()), seed // 2
    if seed % 2:
        records = countries.lists(CUSTOMS[turn % len(CUSTOMS)], deaths, seed)
        linkage, people = countries.linked(records), records["person"].to_numpy()
    else:
        script, under_age = "persian" if turn % 5 else "latin", None if turn % 4 else 5
        plan = Plan(deaths, districts=1, seed=seed, under_age=under_age, script=script)
        records = as_records(generate(plan))
        linkage = link(records, ignore=[] if turn % 3 else ["national_id"], seed=seed)
        people = records["person_id"].to_numpy()
    sources, pairs = records["source"].to_numpy(), linkage.pairs
    total = linked_total(linkage, np.asarray(sources == "civil"))
    low, high = (np.nan if total[end] is None else total[end] for end in ("low", "high"))
    district = {
        "deaths": deaths,
        "shown": total["estimate"] is not None,
        "holds_linked": low <= chapman(people, sources) <= high,
        "holds_deaths": low <= deaths <= high,
        "width": (high - low) / deaths,
    }
    return district, pairs[["probability"]].assign(
        true=people[pairs["left"]] == people[pairs["right"]]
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


def report_coverage(districts: pd.DataFrame) -> None:
    sizes = pd.cut(districts["deaths"], [29, 100, 400, 1500])
    print(
        districts.drop(columns="deaths").groupby(sizes, observed=True).mean().round(3).to_string()
    )
    for column, name in (("holds_linked", "from the true links"), ("holds_deaths", "of deaths")):
        coverage = districts[column].mean()  # no range counts as a miss
        print(
            f"The range holds the total {name} in {coverage:.1%} of {len(districts)} districts, "
            f"at least {LEAST_COVERAGE:.0%}: {verdict(coverage >= LEAST_COVERAGE)}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--districts", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(simulate, range(options.seed, options.seed + options.districts)))
    report_calibration(pd.concat([pairs for _, pairs in found], ignore_index=True))
    report_coverage(pd.DataFrame([district for district, _ in found]))


if __name__ == "__main__":
    main()
