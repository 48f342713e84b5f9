"""How far reviewers' decisions move a total and narrow its range (SHOMAR_REFERENCE).

    python -m benchmarks.linkage_decisions [--set east_africa] [--decisions 200]

The doubtful pairs to decide are drawn at random, and decided by the set's truth.
"""

import argparse

import numpy as np
import pandas as pd

from benchmarks.linkage_accuracy import CASES
from benchmarks.linkage_calibration import report_calibration
from benchmarks.linkage_scoring import REFERENCE, score
from estimation._linked_total import linked_total
from linkage.engine import Linkage, link
from linkage.engine.files import read_lists


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", default="east_africa", choices=CASES)
    parser.add_argument("--decisions", type=int, default=200)
    options = parser.parse_args()
    folder = REFERENCE / "linkage" / CASES[options.set].folder
    records = read_lists([folder / "health.csv", folder / "civil.csv"], {}).records
    truth = pd.read_csv(folder / "truth.csv", dtype=str)
    people = records[["source", "record_id"]].astype(str).merge(truth, how="left")["person_id"]
    people, sources = pd.factorize(people)[0], records["source"].cat.codes.to_numpy()

    def report(name: str, linkage: Linkage) -> None:
        found = score(linkage.clusters, people, sources)
        total = linked_total(linkage, sources == 1)
        errors = ", ".join(f"{key} {it / found.true_total - 1:+.2%}" for key, it in total.items())
        print(f"{name}: F1 {found.f1:.4f}, {errors}", flush=True)

    before = link(records)
    report("No decisions", before)
    pairs = before.pairs.assign(true=people[before.pairs["left"]] == people[before.pairs["right"]])
    report_calibration(pairs)
    asked = pairs[pairs["doubtful"]].sample(options.decisions, random_state=0)
    ends, same = asked[["left", "right"]].to_numpy(), np.asarray(asked["true"])
    after = link(records, same=ends[same].tolist(), different=ends[~same].tolist())
    report(f"{options.decisions} of {pairs['doubtful'].sum()} doubtful pairs decided", after)


if __name__ == "__main__":
    main()
