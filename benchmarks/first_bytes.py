"""How soon readiness and a national run's downloads begin, in CPU time on SQLite.

python -m benchmarks.first_bytes [--rows 100000]
"""

import argparse
import gc
import statistics
import time
from contextlib import ExitStack
from typing import Any

from benchmarks.rounds import judge
from benchmarks.search import MOST_MILLISECONDS, VISITS, YEAR, start_site, store_year


def measure(admin: Any) -> None:
    from django.test import Client

    from estimation.actions.runs import start_run
    from estimation.tasks import _count_when_idle
    from jobs.attempts import perform
    from jobs.models import Job
    from registry.models import Area

    country = Area.objects.get(level=Area.Level.COUNTRY)
    run = start_run(by=admin, area=country, year=YEAR)
    while job := Job.objects.ready().first():
        perform(job.pk)
        _count_when_idle()
    client = Client(headers={"host": "localhost"})
    client.force_login(admin, backend="django.contrib.auth.backends.ModelBackend")
    client.get("/jobs/")  # a serving process has long since loaded its views
    gc.collect()  # the jobs above would have run in another process
    readiness = f"/runs/readiness/?area={country.pk}&year={YEAR}"
    for path in (readiness, f"/runs/{run.pk}/report.csv", f"/runs/{run.pk}/report.xlsx"):
        times = []
        for _ in range(VISITS):
            began = time.process_time()
            answer = client.get(path)
            assert answer.status_code == 200 and next(iter(answer))
            times.append(1000 * (time.process_time() - began))
        judge(f"{path}, ms", times, MOST_MILLISECONDS, by_worst=True)
        answer.getvalue()
        print(f"  first visit {times[0]:.0f} ms, median {statistics.median(times):.0f} ms")
        print(f"  to the last byte {time.process_time() - began:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    with ExitStack() as stack:
        measure(store_year(start_site(stack, False), parser.parse_args().rows))


if __name__ == "__main__":
    main()
