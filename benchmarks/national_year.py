"""A national year from upload to finished report, on PostgreSQL and Redis. Linux only.

    python -m benchmarks.national_year [--rows 780000] [--parts PART ...]

The services of docker-compose.yml run as plain processes, and the synthetic lists go through the
site's own pages. Each part but the last two adds to one measurement of the year:

  growth   the same at a tenth of the rows
  pages    each role's pages, with the year stored
  users    20 users browsing while the year is linked and estimated again
  history  a further year with ten earlier ones stored (this needs about 8 GB of disk)
  tables   rounds of the year with two censuses of each district, beside `link` on the same files
  workers  rounds of the estimates with those tables, by one worker and by two, at a tenth the size
"""

import argparse
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path

from benchmarks import rounds
from benchmarks.linkage_speed import run_shomar
from benchmarks.national_site import add_earlier_years, add_user, metered
from benchmarks.national_tables import census_tables
from shomar.synthetic import Plan, generate
from tests.rig.compose import ServerSite, server_site
from tests.rig.site import PASSWORD
from tests.rig.visitor import Visitor

YEAR, PROVINCES, DISTRICTS = 1402, 31, 480
PARTS = ("growth", "pages", "users", "history", "tables", "workers")
ROWS_PER_DEATH = 1.953  # what the generator gives, with its duplicates
MOST_SECONDS, MOST_MEGABYTES, MOST_GROWTH, MOST_PAGE_MILLISECONDS = 180, 2048, 12, 300
MOST_TIMES_LINK_AND_UPLOAD, MOST_SHARE_OF_ONE_WORKER = 2, 0.75
CENSUS_TABLES = ("population", "deaths_by_age", "children")
USERS, LONGEST_PAUSE_SECONDS = 20, 4

Files = dict[str, Path]
missed: list[str] = []


def judge(label: str, value: float, limit: float) -> None:
    print(f"{label}: {value:,.1f} (at most {limit}: {'holds' if value <= limit else 'MISSED'})")
    if value > limit:
        missed.append(label)


def write_year(folder: Path, rows: int, year: int, districts: int = DISTRICTS) -> Files:
    deaths, provinces = round(rows / ROWS_PER_DEATH), PROVINCES * districts // DISTRICTS
    plan = Plan(deaths, (year,), provinces=provinces, districts=districts, seed=year)
    made = generate(plan)
    files = made.write(folder / str(year))
    made.births[["code", "year", "births"]].to_csv(files["births"], index=False)
    for kind, table in census_tables(made.births, year).items():
        files[kind] = files["births"].with_stem(kind)
        table.to_csv(files[kind], index=False)
    return files


@contextmanager
def new_site(
    rows: int, tables: Sequence[str] = (), districts: int = DISTRICTS
) -> Iterator[tuple[ServerSite, Files]]:
    with tempfile.TemporaryDirectory() as name, server_site(Path(name)) as site:
        site.patience = 1800
        files = write_year(site.folder, rows, YEAR, districts)
        site.seed()
        site.up()
        site.admin.log_in("admin", PASSWORD)
        for kind in ("areas", "births", *tables):
            site.load(files[kind], kind)
        try:
            yield site, files
        finally:
            if "Traceback" in site.logs():
                print(site.logs(), file=sys.stderr)


def upload_to_report(site: ServerSite, files: Files, year: int) -> dict[str, float]:
    rows, last_job = site.count("registry_notification"), site.one("SELECT max(id) FROM jobs_job")
    with metered(site) as used:
        began = time.perf_counter()
        uploads = [site.send(files[source], source) for source in ("health", "civil")]
        for upload in [site.confirm(upload) for upload in uploads]:
            site.wait_stored(upload)
        used["upload_seconds"] = time.perf_counter() - began
        run = site.wait_drafted(site.start_run(year))
        assert site.admin.get(f"/runs/{run}/").status == 200
    site.settle()
    print(
        f"\n{site.count('registry_notification') - rows:,} rows, with {rows:,} stored before: "
        f"{used['seconds']:.1f} s; CPU {used['site_cpu']:.0f} s in Shomar and "
        f"{used['database_cpu']:.0f} s in PostgreSQL; peak memory {used['site_mb']:,.0f} MB in "
        f"Shomar and {used['all_mb']:,.0f} MB with PostgreSQL and Redis"
    )
    for kind, jobs, seconds in site.rows(
        "SELECT kind, count(*), sum(extract(epoch FROM finished_at - started_at)) FROM jobs_job "
        f"WHERE id > {last_job} GROUP BY kind ORDER BY min(id)"
    ):
        print(f"  {kind:<24}{jobs:>3} jobs {seconds:7.1f} s")
    assert site.admin.post(f"/runs/{run}/publish/").status == 302
    return used


def judge_year(used: dict[str, float]) -> None:
    judge("Upload to report, s", used["seconds"], MOST_SECONDS)
    judge("Peak memory with PostgreSQL and Redis, MB", used["all_mb"], MOST_MEGABYTES)


def pages_by_role(site: ServerSite) -> tuple[int, dict[str, list[str]]]:
    """The largest district, and the pages that each role opens most."""
    district, record = site.rows(
        "SELECT area_id, max(lead_id) FROM linkage_death WHERE linkage_id = "
        "(SELECT max(id) FROM linkage_linkage) GROUP BY 1 ORDER BY count(*) DESC LIMIT 1"
    )[0]
    run = site.one("SELECT max(id) FROM estimation_run WHERE status = 'published'")
    upload = site.one("SELECT min(id) FROM registry_upload WHERE source_id IS NOT NULL")
    figures = ["/", "/completeness/", f"/completeness/{district}/", "/runs/", f"/runs/{run}/"]
    desk = ["/review/", "/review/sample/", "/review/decisions/", "/followup/", f"/deaths/{record}/"]
    lists = ["/uploads/", f"/uploads/{upload}/", f"/uploads/{upload}/records/"]
    country = f"/completeness/{site.country}/"
    steering = ["/runs/new/", f"/runs/readiness/?area={site.country}&year={YEAR}", "/tables/"]
    return district, {
        "administrator": [*figures, country, *desk, *lists, *steering, "/jobs/", "/admin/"],
        "reviewer": [*figures, *desk],
        "viewer": [*figures, country],
        "clerk": ["/", *lists],
    }


def staff(site: ServerSite, number: int) -> list[tuple[str, Visitor, list[str]]]:
    district, pages = pages_by_role(site)
    people = []
    for role in (list(pages) * number)[:number]:
        name = add_user(site, role, district if role == "reviewer" else site.country)
        people.append((role, site.visitor().log_in(name, PASSWORD), pages[role]))
    return people


def timed(visitor: Visitor, path: str, **posted: str) -> tuple[bool, float]:
    """Whether the page came, after any redirect, and in how many milliseconds."""
    began = time.perf_counter()
    try:
        answer = visitor.post(path, **posted) if posted else visitor.get(path)
        if answer.status == 302 and not answer.location.startswith("/login/"):
            answer = visitor.get(answer.location)
        came = answer.status == 200
    except (OSError, HTTPException):
        came = False
    return came, 1000 * (time.perf_counter() - began)


def measure_pages(site: ServerSite) -> None:
    print("\nThe slowest pages, in ms: the median of five visits, and the first")
    results = []
    people = staff(site, 4)
    for role, visitor, paths in people:
        for path in paths:
            came, times = zip(*(timed(visitor, path) for _ in range(5)), strict=True)
            assert all(came), f"The {role} could not open {path}"
            results.append((statistics.median(times), times[0], role, path))
    for median, first, role, path in sorted(results, reverse=True)[:10]:
        print(f"  {median:6.0f} {first:6.0f}  {role:<14}{path}")
    judge(f"Slowest of {len(results)} pages, ms", max(results)[0], MOST_PAGE_MILLISECONDS)
    _, first, _, path = max(results, key=lambda result: result[1])
    print(f"Slowest first visit: {first:,.0f} ms, {path}")
    measure_searches(site, people[0][1])


def measure_searches(site: ServerSite, administrator: Visitor) -> None:
    national_id, name = site.rows(
        "SELECT national_id, first_name || ' ' || last_name FROM registry_notification "
        "WHERE national_id <> '' ORDER BY id DESC LIMIT 1"
    )[0]
    for path in ("/deaths/", "/uploads/records/"):
        for kind, text in (("ID", national_id), ("name", name)):
            visits = [timed(administrator, path, text=text) for _ in range(5)]
            assert all(came for came, _ in visits), f"The search at {path} failed"
            median = statistics.median(time for _, time in visits)
            print(f"Search of all years at {path} by {kind}: {median:,.0f} ms")


def browse_during_run(site: ServerSite) -> None:
    people, ended = staff(site, USERS), threading.Event()
    left, right = site.rows("SELECT left_id, right_id FROM linkage_pair LIMIT 1")[0]
    # A decision, so that the run has to link the year again.
    assert site.admin.post(f"/review/pairs/{left}/{right}/", verdict="different").status == 302

    def browse(number: int) -> list[tuple[bool, float]]:
        (_, visitor, paths), chance, visits = people[number], random.Random(number), []
        while not ended.wait(chance.uniform(0, LONGEST_PAUSE_SECONDS)):
            visits.append(timed(visitor, chance.choice(paths)))
        return visits

    with ThreadPoolExecutor(USERS) as pool, metered(site) as used:
        browsing = pool.map(browse, range(USERS))
        try:
            site.wait_drafted(site.start_run(YEAR))
        finally:
            ended.set()
    came, times = zip(*(visit for visits in browsing for visit in visits), strict=True)
    print(
        f"\n{USERS} users opened {len(times):,} pages during a run of {used['seconds']:.0f} s: "
        f"median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms"
    )
    judge("Errors", came.count(False), 0)
    site.settle()


def estimate_again(site: ServerSite, workers: int) -> float:
    """The seconds of a run that finds its year linked."""
    site.processes["worker"].stop()
    site.env["SHOMAR_CONCURRENCY"] = str(workers)
    site.up()
    began = time.perf_counter()
    site.wait_drafted(site.start_run(YEAR))
    return time.perf_counter() - began


def measure_with_tables(rows: int, count: int) -> None:
    whole = []
    for _ in range(count):
        with new_site(rows, CENSUS_TABLES) as (site, files):
            linking = run_shomar(files["health"].parent).seconds
            used = upload_to_report(site, files, YEAR)
            whole.append(used["seconds"] / (linking + used["upload_seconds"]))
            print(f"Upload {used['upload_seconds']:.1f} s.", flush=True)
    rounds.judge("Upload to report, over link and upload", whole, MOST_TIMES_LINK_AND_UPLOAD)


def measure_workers(rows: int, count: int) -> None:
    shares = []
    with new_site(rows // 10, CENSUS_TABLES, DISTRICTS // 10) as (site, files):
        upload_to_report(site, files, YEAR)
        for _ in range(count):
            one, two = (estimate_again(site, workers) for workers in (1, 2))
            shares.append(two / one)
            print(f"The estimates again: {one:.1f} s by one worker, {two:.1f} s by two.")
    rounds.judge("Two workers' time, over one's", shares, MOST_SHARE_OF_ONE_WORKER)


def measure_year(rows: int, parts: Sequence[str]) -> None:
    if "growth" in parts:
        with new_site(rows // 10) as (site, files):
            tenth = upload_to_report(site, files, YEAR)
    with new_site(rows) as (site, files):
        whole = upload_to_report(site, files, YEAR)
        judge_year(whole)
        if "growth" in parts:
            judge(
                "Time, over a tenth of the rows", whole["seconds"] / tenth["seconds"], MOST_GROWTH
            )
        if "pages" in parts:
            measure_pages(site)
        if "users" in parts:
            browse_during_run(site)
        if "history" in parts:
            add_earlier_years(site, 9)
            files = write_year(site.folder, rows, YEAR + 1)
            judge_year(upload_to_report(site, files, YEAR + 1))
            size = site.one("SELECT pg_size_pretty(pg_database_size('shomar'))")
            print(f"The database of eleven years takes {size}.")
            if "pages" in parts:
                measure_pages(site)
    print(f"\nMISSED: {'; '.join(missed)}" if missed else "\nEvery target holds.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=780_000)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument("--rounds", type=int, default=3, help="of the last two parts")
    options = parser.parse_args()
    if set(options.parts) - {"tables", "workers"}:
        measure_year(options.rows, options.parts)
    if "tables" in options.parts:
        measure_with_tables(options.rows, options.rounds)
    if "workers" in options.parts:
        measure_workers(options.rows, options.rounds)


if __name__ == "__main__":
    main()
