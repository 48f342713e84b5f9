"""Pairwise F1 and the error of the Chapman estimate on the reference lists (SHOMAR_REFERENCE).

python -m benchmarks.linkage_accuracy [SET ...]
"""

import argparse
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.linkage_scoring import MANAGE, REFERENCE, Score, score_file, verdict

_ADDRESS = ("street_number", "address_1", "address_2", "suburb", "postcode")
_FEBRL = tuple(f"--compare={column}" for column in _ADDRESS)


@dataclass(frozen=True)
class Case:
    folder: str
    flags: tuple[str, ...]
    least_f1: float
    most_chapman_error: float | None = None

    def arguments(self, folder: Path, out: Path) -> list[str]:
        lists = [path for path in folder.glob("*.csv") if path.stem not in ("truth", "totals")]
        return ["link", *map(str, sorted(lists)), f"--out={out}", *self.flags]

    def holds(self, score: Score) -> bool:
        error, most = abs(score.chapman_error or 0), self.most_chapman_error
        return score.f1 >= self.least_f1 and (most is None or error <= most)


CASES = {
    "city_under5": Case("city_under5", (), 0.988, 0.005),
    "province": Case("province", (), 0.9992, 0.001),
    "province_without_ids": Case("province", ("--ignore=national_id",), 0.998, 0.002),
    "febrl4": Case("febrl4", _FEBRL, 0.9995),
    "febrl3": Case("febrl3", _FEBRL, 0.9995),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(CASES))
    for name in parser.parse_args().sets or CASES:
        case = CASES[name]
        folder = REFERENCE / "linkage" / case.folder
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, MANAGE, *case.arguments(folder, Path(out))]
            subprocess.run(command, check=True, capture_output=True)
            score = score_file(Path(out, "clusters.csv"), folder / "truth.csv")
        print(f"{name:<21}{score}: {verdict(case.holds(score))}", flush=True)


if __name__ == "__main__":
    main()
