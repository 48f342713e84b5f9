"""What the national benchmark does to its site from outside: metering it, and filling it."""

import os
import re
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from tests.rig.compose import ServerSite
from tests.rig.processes import Process


def proc_files(processes: Iterable[Process], name: str) -> Iterator[str]:
    for process in processes:
        for pid in (process.pid, *process.descendants()):
            with suppress(OSError):
                yield Path(f"/proc/{pid}/{name}").read_text()


def cpu_seconds(processes: Iterable[Process]) -> float:
    """With that of their children, living or ended."""
    times = (stat.rpartition(")")[2].split()[11:15] for stat in proc_files(processes, "stat"))
    return sum(int(ticks) for each in times for ticks in each) / os.sysconf("SC_CLK_TCK")


def megabytes(processes: Iterable[Process]) -> float:
    """A page that several processes share counts once."""
    text = "".join(proc_files(processes, "smaps_rollup"))
    return sum(map(int, re.findall(r"^Pss:\s+(\d+)", text, re.M))) / 1024


@contextmanager
def metered(site: ServerSite) -> Iterator[dict[str, float]]:
    ours, servers = list(site.processes.values()), [site.postgres.process, site.redis.process]
    used, ended = {"site_mb": 0.0, "all_mb": 0.0}, threading.Event()

    def sample() -> None:
        while not ended.wait(0.5):
            own = megabytes(ours)
            used["site_mb"] = max(used["site_mb"], own)
            used["all_mb"] = max(used["all_mb"], own + megabytes(servers))

    def clocks() -> dict[str, float]:
        cpu = {"site_cpu": cpu_seconds(ours), "database_cpu": cpu_seconds(servers)}
        return {"seconds": time.perf_counter(), **cpu}

    before, sampler = clocks(), threading.Thread(target=sample)
    sampler.start()
    try:
        yield used
        used |= {name: value - before[name] for name, value in clocks().items()}
    finally:
        ended.set()
        sampler.join()


def copying(site: ServerSite, table: str, rows: str, **changes: str) -> str:
    """The statement that copies `rows`, with some columns changed."""
    columns = site.rows(
        f"SELECT column_name FROM information_schema.columns WHERE table_name = '{table}'"
    )
    values = {f'"{name}"': changes.get(name, f'"{name}"') for (name,) in columns}
    return f"INSERT INTO {table} ({', '.join(values)}) SELECT {', '.join(values.values())} {rows}"


def add_user(site: ServerSite, role: str, area: int) -> str:
    """Someone with the administrator's password."""
    name, is_admin = f"user{site.count('registry_user')}", str(role == "administrator")
    own = {"username": f"'{name}'", "role": f"'{role}'", "area_id": str(area)}
    own |= {"source_id": str(site.sender("health")["source"]), "id": next_key("registry_user")}
    rows = "FROM registry_user WHERE username = 'admin'"
    site.rows(copying(site, "registry_user", rows, is_staff=is_admin, is_superuser=is_admin, **own))
    return name


def next_key(table: str) -> str:
    return f"nextval(pg_get_serial_sequence('{table}', 'id'))"


def add_earlier_years(site: ServerSite, years: int) -> None:
    """Copy the stored year's records and linkage back in time: uploading each would take long."""
    linkage = site.one("SELECT id FROM linkage_linkage WHERE status = 'current'")
    counted = ("registry_upload", "registry_notification", "linkage_linkage", "linkage_member")
    step = {table: site.one(f"SELECT max(id) FROM {table}") for table in counted}

    def moved(column: str, table: str) -> str:
        return f"{column} + back * {step[table]}"

    def earlier(*columns: str) -> dict[str, str]:
        return {each: f"{each} - back * interval '1 year'" for each in columns}

    upload = moved("upload_id", "registry_upload")
    deaths = f"back::bigint * {step['linkage_linkage']} * {2**32}"
    of_linkage, linkage_id = f"linkage_id = {linkage}", moved("linkage_id", "linkage_linkage")
    days = earlier("died_from", "died_until")
    copies: dict[str, tuple[str, dict[str, str]]] = {
        "registry_upload": ("kind = 'deaths'", {"claim": "''", **days}),
        "registry_notification": ("true", {
            "upload_id": upload, "fingerprint": "fingerprint # back",
            "likeness": "likeness # back", **days,
            "death_date": "coalesce((died_from - back * interval '1 year')::date::text, '')",
        }),
        "linkage_span": ("true", {
            "id": next_key("linkage_span"), "upload_id": upload,
            "year": "CASE year WHEN 0 THEN 0 ELSE year - back END",
        }),
        "linkage_linkage": (f"id = {linkage}", {
            "year": "year - back",
            "uploads": f"(SELECT jsonb_agg({moved('value::int', 'registry_upload')}) "
            "FROM jsonb_array_elements(uploads))",
        }),
        "linkage_death": (of_linkage, {
            "id": f"id + {deaths}", "linkage_id": linkage_id, **earlier("died_on"),
            "lead_id": moved("lead_id", "registry_notification"),
        }),
        "linkage_member": (of_linkage, {
            "death_id": f"death_id + {deaths}", "linkage_id": linkage_id,
            "notification_id": moved("notification_id", "registry_notification"),
            "id_key": "id_key # (back::bigint << 56)",
        }),
    }  # fmt: skip
    indexes = site.rows(
        "SELECT indexname, indexdef FROM pg_indexes WHERE indexdef NOT LIKE '%UNIQUE%' "
        "AND tablename IN ('linkage_member', 'registry_notification')"
    )
    with closing(site.connect()) as database:
        database.execute("SET session_replication_role = replica")  # no checks of foreign keys
        for name, _ in indexes:
            database.execute(f'DROP INDEX "{name}"')
        for table, (where, changes) in copies.items():
            changes |= {"id": moved("id", table)} if table in step else {}
            for back in range(1, years + 1):
                rows = f"FROM {table}, (SELECT {back} AS back) AS b WHERE {where}"
                rows += f" AND id <= {step[table]}" if table in step else ""
                if table == "linkage_span":
                    rows += f" AND upload_id <= {step['registry_upload']}"
                database.execute(copying(site, table, rows, **changes))
        for _, definition in indexes:
            database.execute(definition)
        for table in counted:
            sequence = f"pg_get_serial_sequence('{table}', 'id')"
            database.execute(f"SELECT setval({sequence}, max(id)) FROM {table}")
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")
