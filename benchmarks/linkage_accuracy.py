"""Pairwise F1 and the error of the total on the reference lists (SHOMAR_REFERENCE).

python -m benchmarks.linkage_accuracy [SET ...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.linkage_scoring import MANAGE, REFERENCE, Score, score_file, verdict

WIDEST_RANGE = 0.2  # of the total


@dataclass(frozen=True)
class Case:
    folder: str
    flags: tuple[str, ...]
    least_f1: float
    most_error: float | None = None  # of the total, against Chapman's from the true links

    def arguments(self, folder: Path, out: Path) -> list[str]:
        lists = [path for path in folder.glob("*.csv") if path.stem not in ("truth", "totals")]
        return ["link", *map(str, sorted(lists)), f"--out={out}", *self.flags]

    def holds(self, score: Score, summary: dict[str, Any]) -> bool:
        if self.most_error is None:
            return score.f1 >= self.least_f1
        total, true = summary["total"], score.true_total
        return (
            score.f1 >= self.least_f1
            and abs(total["estimate"] / true - 1) <= self.most_error
            and total["low"] <= true <= total["high"] < total["low"] + WIDEST_RANGE * true
        )


CASES = {
    "city_under5": Case("city_under5", (), 0.988, 0.005),
    "province": Case("province", (), 0.9992, 0.001),
    "province_without_ids": Case("province", ("--ignore=national_id",), 0.998, 0.002),
    "febrl4": Case("febrl4", (), 0.9995),
    "febrl3": Case("febrl3", (), 0.9995),
    "bangladesh": Case("world/bangladesh", (), 0.93, 0.05),
    "cross_script": Case("world/cross_script", (), 0.985, 0.05),
    "east_africa": Case("world/east_africa", (), 0.85, 0.05),
    "low_overlap": Case("world/low_overlap", (), 0.935, 0.05),
    "anonymous_age": Case("world/anonymous_age", (), 0.87, 0.05),
}


def results(out: Path, folder: Path) -> tuple[Score, dict[str, Any]]:
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    return score_file(out / "clusters.csv", folder / "truth.csv"), summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(CASES))
    for name in parser.parse_args().sets or CASES:
        case = CASES[name]
        folder = REFERENCE / "linkage" / case.folder
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, MANAGE, *case.arguments(folder, Path(out))]
            subprocess.run(command, check=True, capture_output=True)
            score, summary = results(Path(out), folder)
        total = summary.get("total", {}).items()
        errors = "".join(f", {key} {value / score.true_total - 1:+.2%}" for key, value in total)
        print(f"{name:<21}{score}{errors}: {verdict(case.holds(score, summary))}", flush=True)


if __name__ == "__main__":
    main()
