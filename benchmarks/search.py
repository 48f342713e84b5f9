"""Searching eleven national years of records, through the search page.

    python -m benchmarks.search [--rows 780000] [--years 11] [--postgres]

A quarter of a year's synthetic rows is uploaded, and copied back in time with other numbers. Each
page is timed by the median of five visits, in CPU time with PostgreSQL's (on Linux). Its query is
then made once without the index, by reading every row's marks, and the two must find the same
records. The database takes about 6 GB.
"""

import argparse
import os
import secrets
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.rounds import judge

YEAR, ROWS_PER_DEATH, MOST_MILLISECONDS, VISITS = 1402, 1.953, 300, 5
COPIES_A_YEAR = 4


def store_year(folder: Path, rows: int) -> Any:
    """Upload a year's areas and lists to a new site. Returns its administrator."""
    from django.core.files import File
    from django.core.management import call_command

    from jobs.attempts import perform
    from jobs.models import Job
    from registry.actions.uploads import receive_file
    from registry.models import Role, Site, Source, User
    from shomar.synthetic import Plan, generate

    call_command("migrate", verbosity=0)
    Site.objects.update_or_create(pk=1)
    admin = User.objects.create_user("benchmark", role=Role.ADMINISTRATOR)
    made = generate(Plan(round(rows / ROWS_PER_DEATH), (YEAR,), provinces=31, districts=480))
    files = made.write(folder)
    sent: dict[str, dict[str, Any]] = {"areas": {"kind": "areas"}}
    for kind in ("health", "civil"):
        sent[kind] = {"source": Source.objects.get_or_create(slug=kind, name=kind, kind=kind)[0]}
    for name, options in sent.items():
        with files[name].open("rb") as stream:
            receive_file(by=admin, file=File(stream), confirm=True, **options)
        while job := Job.objects.ready().first():
            perform(job.pk)
    return admin


def fill_years(years: int) -> None:
    from django.db import connection

    from registry.bulk import refresh_statistics
    from registry.models import Notification, Upload

    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET session_replication_role = replica")  # no checks of foreign keys
    last = Notification.objects.latest("pk").pk
    columns = [f'"{field.column}"' for field in Notification._meta.fields[1:]]
    originals = list(Upload.objects.filter(kind=Upload.Kind.DEATHS).values())
    for back in range(1, years * COPIES_A_YEAR):
        days = 365 * (back // COPIES_A_YEAR)
        earlier = (
            f"date(died_from, '-{days} days')"
            if connection.vendor == "sqlite"
            else f"died_from - {days}"
        )
        for original in originals:
            dates = {
                name: original[name].fromordinal(original[name].toordinal() - days)
                for name in ("died_from", "died_until")
            }
            copy = Upload.objects.create(**original | dates | {"id": None, "claim": ""})
            changed = {'"upload_id"': str(copy.pk), '"died_from"': earlier}
            for name in ('"national_id"', '"record_id"'):
                changed[name] = f"CASE {name} WHEN '' THEN '' ELSE '{back}-' || {name} END"
            with connection.cursor() as cursor:
                cursor.execute(
                    f"INSERT INTO registry_notification ({', '.join(columns)}) "
                    f"SELECT {', '.join(changed.get(name, name) for name in columns)} "
                    f"FROM registry_notification WHERE upload_id = {original['id']} "
                    f"AND id <= {last}"
                )
    refresh_statistics(Notification)
    refresh_statistics(Upload)


def cpu_clock() -> Callable[[], float]:
    """The seconds that this process has used, with those of the server process that answers it."""
    from django.db import connection

    if connection.vendor == "sqlite":
        return time.process_time
    with connection.cursor() as cursor:
        cursor.execute("SET max_parallel_workers_per_gather = 0")
        cursor.execute("SELECT pg_backend_pid()")
        used = Path(f"/proc/{cursor.fetchone()[0]}/schedstat")
    return lambda: time.process_time() + int(used.read_text().split()[0]) / 1e9


def measure(admin: Any) -> None:
    from django.db.models import Count
    from django.test import Client

    from registry._search_index import write_blocks
    from registry.models import Area, Notification, Role, Source, User
    from registry.search import search
    from registry.views.records import PAGE_ROWS

    clock = cpu_clock()
    began = clock()
    write_blocks()
    print(f"{Notification.objects.count():,} rows; indexed in {clock() - began:.0f} s")
    early = Notification.objects.filter(pk__lt=20_000)
    known = early.exclude(national_id="").exclude(first_name="").earliest("pk")
    common = early.values("first_name").annotate(rows=Count("pk")).latest("rows")["first_name"]
    own = {"source": Source.objects.get(slug="health"), "area": Area.objects.latest("pk")}
    clerk = User.objects.create_user("clerk", role=Role.CLERK, **own)
    medians = []
    for label, user, text, year in (
        ("A national ID", admin, known.national_id, None),
        ("A full name", admin, f"{known.first_name} {known.last_name}", None),
        ("The commonest first name", admin, common, None),
        ("The same in one year", admin, common, YEAR),
        ("The same, by a clerk who sent none", clerk, common, None),
        ("A number that matches nothing", admin, "9999999998", None),
        ("A name that matches nothing", admin, known.last_name[::-1], None),
        ("Common letters that match nothing", admin, common + common, None),
        ("One letter that matches nothing", admin, "q", None),
    ):
        client, times = Client(headers={"host": "localhost"}), []
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        for _ in range(VISITS):
            began = clock()
            answer = client.post("/uploads/records/", {"text": text, "year": year or ""})
            times.append(1000 * (clock() - began))
            assert answer.status_code == 200
        began = clock()
        scanned = list(search(user, text, year)[: PAGE_ROWS + 1])
        scanning = 1000 * (clock() - began)
        assert scanned == list(search(user, text, year, PAGE_ROWS + 1))
        medians.append(statistics.median(times))
        print(f"{label:<38}{len(scanned):>4} found {medians[-1]:6.0f} ms; {scanning:6.0f} by marks")
    judge("Searches, ms", medians, MOST_MILLISECONDS, by_worst=True)


def start_site(stack: ExitStack, on_postgres: bool) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    os.environ |= {"DJANGO_SETTINGS_MODULE": "shomar.settings", "SHOMAR_HOME": str(folder / "home")}
    (folder / "home").mkdir()
    os.environ["SHOMAR_SECRET_KEY"] = secrets.token_urlsafe(64)
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    if on_postgres:
        from tests.rig.servers import HASTY, Postgres, started

        os.environ["DATABASE_URL"] = stack.enter_context(started(Postgres, HASTY)).create("shomar")
    import django

    django.setup()
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=780_000)
    parser.add_argument("--years", type=int, default=11)
    parser.add_argument("--postgres", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        admin = store_year(start_site(stack, options.postgres), options.rows // COPIES_A_YEAR)
        fill_years(options.years)
        measure(admin)


if __name__ == "__main__":
    main()
