"""A synthetic national year linked by Shomar and by Splink, each as a whole process. Linux only.

    python -m benchmarks.linkage_speed --peer-python PATH [--assess] [--deaths 400000]

PATH is the interpreter of an environment that has splink 5.0.0 and pandas. It runs the
expert-configured baseline in the reference folder (SHOMAR_REFERENCE). The programs take
turns, and each ratio is the median of the rounds.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.linkage_scoring import MANAGE, REFERENCE, reference_names, score_file
from benchmarks.rounds import judge
from shomar.synthetic import Plan, generate

MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 13, 10  # from a tenth of the size
MOST_SHARE_OF_PEER, MOST_TIMES_LINK = 0.35, 2


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:5.1f} s, {self.cpu_seconds:5.1f} s of CPU, {self.megabytes:5.0f} MB"


def measure(command: list[str | Path]) -> Cost:
    before, start, peak = os.times(), time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
        while process.poll() is None:
            peak = max(peak, _peak_kilobytes(process.pid))
            time.sleep(0.02)
        seconds, after = time.perf_counter() - start, os.times()
        if process.returncode:
            output.seek(0)
            sys.exit(output.read().decode(errors="replace"))
    cpu = after.children_user + after.children_system
    return Cost(seconds, cpu - before.children_user - before.children_system, peak / 1024)


def _peak_kilobytes(pid: int) -> int:
    """The high-water marks of a process and its living descendants, added up."""
    total = 0
    with suppress(OSError, IndexError):  # it may end at any moment
        total = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(_peak_kilobytes(int(child)) for child in children.read_text().split())
    return total


def write_lists(folder: Path, deaths: int) -> Path:
    folder = folder / str(deaths)
    if not (folder / "births.csv").exists():
        generate(Plan(deaths, provinces=31, districts=430, names=reference_names())).write(folder)
    return folder


def run_shomar(lists: Path) -> Cost:
    files = [lists / "health.csv", lists / "civil.csv"]
    cost = measure([sys.executable, MANAGE, "link", *files, "--out", lists / "shomar"])
    accuracy = score_file(lists / "shomar" / "clusters.csv", lists / "truth.csv")
    print(f"Shomar, {lists.name:>7} deaths: {cost}; {accuracy}", flush=True)
    return cost


def run_assess(lists: Path) -> Cost:
    files = ["--health", lists / "health.csv", "--civil", lists / "civil.csv"]
    cost = measure([sys.executable, MANAGE, "assess", *files, "--out", lists / "assess"])
    print(f"assess, {lists.name:>7} deaths: {cost}", flush=True)
    return cost


def run_splink(python: Path, lists: Path) -> Cost:
    script = REFERENCE / "linkage" / "splink_baseline.py"
    cost = measure([python, script, "deaths", lists, lists / "splink"])
    accuracy = score_file(lists / "splink" / "clusters_0.9.csv", lists / "truth.csv")
    print(f"Splink, {lists.name:>7} deaths: {cost}; {accuracy}", flush=True)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", type=Path, help="without it, only Shomar is run")
    parser.add_argument("--assess", action="store_true", help="also time the whole report")
    parser.add_argument("--deaths", type=int, default=400_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--folder", type=Path, help="keep the lists here, and reuse them")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        small, large = (
            write_lists(folder, size) for size in (options.deaths // 10, options.deaths)
        )
        runs = {"tenth": partial(run_shomar, small), "ours": partial(run_shomar, large)}
        if options.peer_python:
            runs["peer"] = partial(run_splink, options.peer_python, large)
        if options.assess:
            runs["assess"] = partial(run_assess, large)
        rounds = [{name: run() for name, run in runs.items()} for _ in range(options.rounds)]
    for label, figure, above, below, most in (
        ("Time, over a tenth of the deaths", "seconds", "ours", "tenth", MOST_TIME_GROWTH),
        ("Memory, over a tenth of the deaths", "megabytes", "ours", "tenth", MOST_MEMORY_GROWTH),
        ("Time, over Splink's", "seconds", "ours", "peer", MOST_SHARE_OF_PEER),
        ("Memory, over Splink's", "megabytes", "ours", "peer", MOST_SHARE_OF_PEER),
        ("Time of assess, over link's", "seconds", "assess", "ours", MOST_TIMES_LINK),
    ):
        if {above, below} <= runs.keys():
            costs = [(each[above], each[below]) for each in rounds]
            judge(
                label, [getattr(one, figure) / getattr(other, figure) for one, other in costs], most
            )


if __name__ == "__main__":
    main()
