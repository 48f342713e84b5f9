"""A list from CSV to stored records, beside `pandas.read_csv` and `to_sql` on SQLite.

    python -m benchmarks.upload [--rows 400000]

Each measurement is a fresh process with a fresh database. Shomar's time covers receiving the
file, the dry run and storing. Meanwhile another connection writes ten times a second. Ratios are
judged by the median of the rounds, and limits by the worst.
"""

import argparse
import multiprocessing
import os
import resource
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.rounds import judge

MOST_TIMES_BASELINE = 2.5
MOST_MEGABYTES = 1024
MOST_GROWTH = 12  # for ten times the rows
LONGEST_WAIT_SECONDS = 2

Figures = dict[str, float]


def write_inputs(folder: Path, rows: int) -> None:
    from shomar.synthetic import Plan, generate

    made = generate(Plan(int(rows * 1.2), provinces=31, districts=480))
    made.areas.to_csv(folder / "areas.csv", index=False)
    for size in (rows // 10, rows):
        made.lists["health"].head(size).to_csv(folder / f"{size}.csv", index=False)


@contextmanager
def measured(figures: Figures) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    figures |= {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    figures["megabytes"] = peak_megabytes()


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


@contextmanager
def another_writer(database: Path, figures: Figures) -> Iterator[None]:
    ended = threading.Event()
    figures["wait"] = 0

    def write() -> None:
        with closing(sqlite3.connect(database, timeout=120, isolation_level=None)) as other:
            other.execute("CREATE TABLE other_work (at)")
            while not ended.wait(0.1):
                asked = time.perf_counter()
                other.execute("INSERT INTO other_work VALUES (?)", [asked])
                figures["wait"] = max(figures["wait"], time.perf_counter() - asked)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        yield
    finally:
        ended.set()
        writer.join()


def baseline(folder: Path, rows: int) -> Figures:
    figures: Figures = {}
    with closing(sqlite3.connect(Path(tempfile.mkdtemp(dir=folder), "sqlite3"))) as database:
        database.execute("PRAGMA journal_mode=WAL")
        with measured(figures):
            pd.read_csv(folder / f"{rows}.csv").to_sql("deaths", database, index=False)
    return figures


def shomar(folder: Path, rows: int) -> Figures:
    home = Path(tempfile.mkdtemp(dir=folder))
    os.environ |= {"DJANGO_SETTINGS_MODULE": "shomar.settings", "SHOMAR_HOME": str(home)}
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    import django

    django.setup()
    from django.core.files import File
    from django.core.management import call_command

    from jobs.attempts import perform
    from jobs.models import Job
    from registry.actions.uploads import receive_file
    from registry.models import Notification, Role, Source, User

    call_command("migrate", verbosity=0)
    admin = User.objects.create_user("benchmark", role=Role.ADMINISTRATOR)
    source, _ = Source.objects.get_or_create(slug="health", defaults={"kind": "health"})

    def send(name: str, **options: Any) -> None:
        with (folder / name).open("rb") as stream:
            upload = receive_file(by=admin, file=File(stream), confirm=True, **options)
        while upload.status != "stored" and (job := Job.objects.ready().first()):
            perform(job.pk)
            upload.refresh_from_db(fields=["status"])

    send("areas.csv", kind="areas")
    figures: Figures = {}
    with another_writer(home / "shomar.sqlite3", figures), measured(figures):
        send(f"{rows}.csv", source=source)
    if (stored := Notification.objects.current().count()) != rows:
        raise SystemExit(f"{stored:,} of {rows:,} rows were stored.")
    return figures


def apart(function: Callable[[Path, int], Any], folder: Path, rows: int) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, folder, rows).result()


def reported(function: Callable[[Path, int], Figures], folder: Path, rows: int) -> Figures:
    got: Figures = apart(function, folder, rows)
    print(
        f"{function.__name__:>8} {rows:>9,} rows: {got['wall']:6.2f} s, "
        f"{got['cpu']:6.2f} s of CPU, {got['megabytes']:5.0f} MB"
    )
    return got


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=400_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    runs = [(shomar, options.rows // 10), (baseline, options.rows), (shomar, options.rows)]
    rounds = []
    with tempfile.TemporaryDirectory() as name:
        apart(write_inputs, Path(name), options.rows)
        for _ in range(options.rounds):
            rounds.append([reported(function, Path(name), size) for function, size in runs])
    small, peer, large = map(pd.DataFrame, zip(*rounds, strict=True))
    judge("Time, over the baseline's", list(large["wall"] / peer["wall"]), MOST_TIMES_BASELINE)
    judge("CPU, over the baseline's", list(large["cpu"] / peer["cpu"]), MOST_TIMES_BASELINE)
    judge("Peak memory, MB", list(large["megabytes"]), MOST_MEGABYTES, by_worst=True)
    judge("CPU, over a tenth of the rows", list(large["cpu"] / small["cpu"]), MOST_GROWTH)
    waits = list(large["wait"])
    judge("Another writer's longest wait, s", waits, LONGEST_WAIT_SECONDS, by_worst=True)


if __name__ == "__main__":
    main()
